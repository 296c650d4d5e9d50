"""How does text become words, and words become terms?"""

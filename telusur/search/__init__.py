"""How does a query tree become a ranking, and a score an explanation?"""

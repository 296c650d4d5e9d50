"""A plain, slow reading of docs/models.md, a document at a time. It shares no code with the engine.

A query is a tuple: ("word", w), ("prefix", w), ("phrase", words), ("syn", words), ("near", words, window),
("ref", n), ("not", x), ("sum", xs), ("and", xs, p), ("or", xs, p) or ("wtd", xs, weights, node weight).
"""

from collections import Counter
from decimal import Decimal
from math import inf, log, prod, sqrt

TERMS = ("word", "prefix", "phrase", "syn", "near")
WORDS = ["citra", "citrus", "data", "graf", "kode", "mesin", "pola", "robot"]


def random_documents(rng, count):
    documents = {}
    for number in range(count):
        own = rng.sample(WORDS, rng.randint(1, 4))
        documents[f"d{number}"] = " ".join(rng.choices(own, k=rng.choice([0, 1, 2, 3, 5, 8, 13])))
    return documents


def random_settings(rng):
    return {
        "model": rng.choice(["boolean", "ranked", "pnorm", "inference", "vector", "bm25"]),
        "weighting": rng.choice(["auto", "tf", "binary", "savoy", "logtf", "bm25"]),
        "p": rng.choice([1, 2, 3.5]),
        "alpha": rng.choice([0, 0.2, 0.4]),
        "beta": rng.choice([0, 0.1, 0.4]),
        "k1": rng.choice([0.9, 1.2]),
        "b": rng.choice([0.4, 0.75]),
    }


def random_query(rng, depth, earlier):
    if depth == 0 or rng.random() < 0.2:
        some = tuple(rng.choices(WORDS, k=rng.randint(2, 3)))
        choices = [("word", rng.choice([*WORDS, "zzz"]))] * 6
        choices += [("prefix", "cit"), ("phrase", some[:2]), ("syn", some), ("near", some, rng.randint(2, 5))]
        return rng.choice(choices + [("ref", rng.randint(1, max(earlier, 1)))] * (3 if earlier else 0))
    kind = rng.choice(["and", "or", "not", "sum", "wtd"])
    operands = [random_query(rng, depth - 1, earlier) for _ in range(rng.randint(2, 3))]
    if kind == "wtd":
        return kind, operands, [0.8] + [rng.choice([0, 0.2, 3]) for _ in operands[1:]], rng.choice([1, 0.9])
    if kind in ("and", "or"):
        return kind, operands, rng.choice([None, None, 1, 1.5, 10, 405, 5000, inf])
    return kind, operands[0] if kind == "not" else operands


def written(query):
    kind, body, *more = query
    if kind in ("word", "prefix", "ref"):
        return {"word": "{}", "prefix": "{}*", "ref": "#{}"}[kind].format(body)
    if kind in TERMS:
        return (
            f'"{" ".join(body)}"' if kind == "phrase" else f"{kind}{f'<{more[0]}>' if more else ''}({', '.join(body)})"
        )
    if kind == "not":
        return f"(not {written(body)})"
    parts = [written(operand) for operand in body]
    if kind == "wtd":
        return f"wtd<{more[1]}>({', '.join(f'{weight}:{part}' for weight, part in zip(more[0], parts, strict=True))})"
    if kind == "sum":
        return f"sum({', '.join(parts)})"
    return "(" + f" {kind}{f'<{more[0]}>' if more[0] else ''} ".join(parts) + ")"


def count(term, words):
    kind, body, *more = term
    if kind == "phrase":
        return sum(tuple(words[at : at + len(body)]) == body for at in range(len(words)))
    if kind == "near":
        found = start = 0
        for end in range(1, len(words) + 1):
            if not Counter(body) - Counter(words[max(start, end - more[0]) : end]):
                found, start = found + 1, end
        return found
    return sum(
        {"word": word == body, "syn": word in body, "prefix": word.startswith(str(body))}[kind] for word in words
    )


def power_mean(xs, p):
    """In decimal arithmetic, which does not underflow."""
    if p == inf:
        return max(xs)
    return float((sum(Decimal(max(x, 0)) ** Decimal(p) for x in xs) / len(xs)) ** (1 / Decimal(p)))


def leaves(query, negated=False, share=1.0):
    kind, body, *more = query
    if kind in TERMS or kind == "ref":
        return [(query, negated, share)]
    if kind == "not":
        return leaves(body, not negated, share)
    shares = [more[1] * weight / sum(more[0]) for weight in more[0]] if kind == "wtd" else [1] * len(body)
    return [leaf for operand, part in zip(body, shares, strict=True) for leaf in leaves(operand, negated, share * part)]


class PlainEngine:
    def __init__(self, documents):
        self.words = {id: text.split() for id, text in documents.items()}
        self.n = len(documents)
        self.average = sum(map(len, self.words.values())) / self.n
        self.asked = []

    def ask(self, query, settings):
        """Every document's score, and the listed ones. The query gets the next number."""
        self.s = dict(settings)
        if self.s["weighting"] == "auto":
            self.s["weighting"] = "logtf" if self.s["model"] == "vector" else "savoy"
        scores = {id: self.score(query, id) for id in self.words}
        listed = {id for id in self.words if self.matches(query, id)}
        if self.s["model"] in ("pnorm", "inference"):
            wanted = [leaf for leaf, negated, _ in leaves(query) if not negated]
            listed |= {id for id in self.words if scores[id] > 1e-12 and any(self.matches(leaf, id) for leaf in wanted)}
        self.asked.append((self.scaled(scores), listed))
        return scores, listed

    def scaled(self, scores):
        passes_one = self.s["model"] == "bm25" or (self.s["model"], self.s["weighting"]) == ("ranked", "tf")
        top = (max(scores.values()) if passes_one else 1) or 1
        return {id: score / top for id, score in scores.items()}

    def df(self, term):
        return sum(count(term, words) > 0 for words in self.words.values())

    def idf(self, df):
        return log(1 + (self.n - df + 0.5) / (df + 0.5))

    def sat(self, tf, id):
        return tf / (tf + self.s["k1"] * (1 - self.s["b"] + self.s["b"] * len(self.words[id]) / self.average))

    def weight(self, term, id):
        tf, counts = count(term, self.words[id]), Counter(self.words[id]).values()
        if not tf:
            return 0.0
        weighting = self.s["weighting"]
        if weighting == "tf":
            return min(1, tf / max(counts)) if self.s["model"] in ("pnorm", "inference") else tf
        if weighting == "savoy":
            return min(1, tf / max(counts) * (log(self.n / self.df(term)) / log(self.n) if self.n > 1 else 1))
        if weighting == "logtf":
            return min(1, (1 + log(tf)) / sqrt(sum((1 + log(each)) ** 2 for each in counts)))
        return 1 if weighting == "binary" else self.sat(tf, id) * self.idf(self.df(term)) / self.idf(1)

    def matches(self, query, id):
        kind, body, *_ = query
        if kind in TERMS:
            return count(query, self.words[id]) > 0
        if kind == "ref":
            return id in self.asked[body - 1][1]
        if kind == "not":
            return not self.matches(body, id)
        return (all if kind == "and" else any)(self.matches(operand, id) for operand in body)

    def score(self, query, id):
        model = self.s["model"]
        if model in ("pnorm", "inference", "ranked"):
            return self.value(query, id)
        if not self.matches(query, id):
            return 0.0
        if model == "boolean":
            return 1.0
        return self.mixed(query, id) if any(leaf[0] == "ref" for leaf, _, _ in leaves(query)) else self.bag(query, id)

    def value(self, query, id):
        (kind, body, *more), model = query, self.s["model"]
        if model == "ranked" and not self.matches(query, id):
            return 0.0
        if kind == "ref":
            return self.asked[body - 1][0][id]
        if kind in TERMS:
            w = self.weight(query, id)
            if model != "inference":
                return w
            return self.s["alpha"] + (1 - self.s["alpha"]) * w if self.matches(query, id) else self.s["beta"]
        if kind == "not":
            return 1.0 if model == "ranked" else 1 - self.value(body, id)
        xs = [self.value(operand, id) for operand in body]
        if kind in ("sum", "wtd"):
            return self.mean(query, xs)
        if model == "ranked":
            return (
                max(xs)
                if kind == "or"
                else min((x for x, op in zip(xs, body, strict=True) if op[0] != "not"), default=1)
            )
        if model == "inference" and not more[0]:
            return prod(xs) if kind == "and" else 1 - prod(1 - x for x in xs)
        p = more[0] or self.s["p"]
        return power_mean(xs, p) if kind == "or" else 1 - power_mean([1 - x for x in xs], p)

    def mean(self, query, xs):
        if query[0] == "sum":
            return sum(xs) / len(xs)
        return query[3] * sum(weight * x for weight, x in zip(query[2], xs, strict=True)) / sum(query[2])

    def mixed(self, query, id):
        kind, body, *_ = query
        if kind == "ref":
            return self.asked[body - 1][0][id]
        if kind == "not":
            return 0.0
        if not any(leaf[0] == "ref" for leaf, _, _ in leaves(query)):
            return self.scaled({each: self.score(query, each) for each in self.words})[id]
        if kind in ("sum", "wtd"):
            return self.mean(query, [self.mixed(operand, id) for operand in body])
        xs = [self.mixed(operand, id) for operand in body if operand[0] != "not"]
        return sum(xs) / len(xs) if xs else 0.0

    def bag(self, query, id):
        shares = {}
        for term, negated, share in leaves(query):
            if not negated and self.df(term):
                shares.setdefault(term, []).append(share)
        q = {term: sum(each) for term, each in shares.items()}
        if self.s["model"] == "bm25":
            held = {term: tf for term in q if (tf := count(term, self.words[id]))}
            return sum(q[term] * self.idf(self.df(term)) * self.sat(tf, id) for term, tf in held.items())
        if self.s["weighting"] == "logtf":
            for term, each in shares.items():
                q[term] *= (1 + log(len(each))) / len(each) * log(self.n / self.df(term))
        lengths = sqrt(sum(x * x for x in q.values()))
        lengths *= sqrt(sum(self.weight(("word", word), id) ** 2 for word in set(self.words[id])))
        return min(1, sum(q[term] * self.weight(term, id) for term in q) / lengths) if lengths else 0.0

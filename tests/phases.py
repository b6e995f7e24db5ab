"""Commands that stay in one phase until they are stopped."""

import gzip

from documents import array, hard, run, xcsp3


def long_phases(folder):
    def saved(name, content):
        (folder / name).write_bytes(content)
        return folder / name

    def generated(name, recipe):
        run("generate", *recipe.split(), "--output", folder / name)
        return folder / name

    head, tail = xcsp3(array("[9]", "0..9"), "<group><intension>ne(%0,%1)</intension>@</group>").encode().split(b"@")
    # Members of a gzip file may follow one another.
    parts = [gzip.compress(head), gzip.compress(b"<args>x[0] x[1]</args>" * 100_000) * 500, gzip.compress(tail)]
    searched, costly = saved("hard.xml", hard().encode()), generated("costly.wcsp", "weighted 2 40 5 400 0.9 99")
    optimised = hard().replace("0..38", "0..60").replace('CSP">', 'COP">').replace("0 100", "0")
    optimised = optimised.replace(
        "</instance>", '<objectives><minimize type="sum">x[]</minimize></objectives></instance>'
    )
    products = "".join(f"<intension>ne(mod(mul(x[{i}],x[{i + 1}]),{i + 7}),3)</intension>" for i in range(900))
    return {
        "reading": ["solve", saved("long.gz", b"".join(parts))],
        "building": ["solve", saved("products.xml", xcsp3(array("[901]", "0..2000"), products).encode())],
        "sac": ["filter", generated("queens.xml", "queens 150"), "--sac", "sac1", "--ac", "ac3"],
        "search": ["solve", searched],
        "optimisation": ["solve", saved("optimised.xml", optimised.encode()), "--var", "dom"],
        "portfolio": ["solve", searched, "--jobs", 2],
        "split": ["solve", searched, "--jobs", 2, "--solutions", "all"],
        "program": ["bound", costly, "--consistency", "otc", "--arity", 3],
        "weighted": ["solve", costly],
    }

"""A changed model is never answered from old runs, and an unchanged one always is.

Each model is g = c − x with a standard normal x, so that β = c in closed form.
"""

import importlib
import os
import subprocess
import sys
import textwrap
import warnings
from pathlib import Path

import numpy as np
import pytest

import betasurf as bs
from betasurf._execution.shipping import pack, unpack
from betasurf._user_model.cache import fingerprint, identity, stored_runs

X = {"x": bs.Normal(mean=0, std=1)}
PRELUDE = "import dataclasses, enum, functools, os, pathlib, threading, time, numpy as np\n"

pytestmark = pytest.mark.filterwarnings("error::betasurf.BetasurfWarning")


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    yield tmp_path
    as_a_new_process()


def as_a_new_process():
    for memory in (identity._origins, identity._data_files, identity._memos, stored_runs._warned):
        memory.clear()
    sys.modules.pop("helper", None)
    importlib.invalidate_caches()


def define(text):
    """The variables of a notebook that has run this cell. There is no source file."""
    names = {"__name__": "notebook"}
    exec(PRELUDE + textwrap.dedent(text), names)
    return names


def beta(g, **options):
    space = bs.Problem(g, X, cache="runs.sqlite", **options)._space
    at_mean, at_one = space.margin(np.array([[0.0, 1.0]]), "raise")
    return at_mean / (at_mean - at_one)


def stored():
    return Path("runs.sqlite").read_bytes()


CHANGES = {
    "code": "def g(x): return @ - x",
    "lambda": "g = lambda x: @ - x",
    "operator": "g = {2: lambda x: 2.5 - 0.5 - x, 3: lambda x: 2.5 + 0.5 - x}[@]",
    "default": "def g(x, c=@): return c - x",
    "keyword default": "def g(x, *, c=@): return c - x",
    "default in a comprehension": "def g(x, c=@): return sum([c for _ in 'a']) - x",
    "keyword name": "f = lambda a=0, b=0: 2 * a + 3 * b\ng = {2: lambda x: f(a=1) - x, 3: lambda x: f(b=1) - x}[@]",  # noqa: E501
    "closure": "g = (lambda c: lambda x: c - x)(@)",
    "global": "C = @\ndef g(x): return C - x",
    "global in an inner function": "C = @\ndef g(x): return (lambda: C)() - x",
    "array": "A = np.zeros(5000); A[2500] = @\ndef g(x): return A.sum() - x",
    "data frame": "import pandas\nT = pandas.DataFrame({'c': [@]})\ndef g(x): return T.c[0] - x",
    "helper": "def c(): return @\ndef g(x): return c() - x",
    "recursive helper": "def c(n): return c(n - 1) if n else @\ndef g(x): return c(2) - x",
    "memo": "c = functools.cache(lambda: @)\ndef g(x): return c() - x",
    "partial": "g = functools.partial(lambda c, x: c - x, @)",
    "partial by name": "g = functools.partial(lambda x, c: c - x, c=@)",
    "vectorize": "f = np.vectorize(lambda x: @ - x)\ng = lambda x: f(x)",
    "attribute": "class G:\n def __call__(self, x): return self.c - x\ng = G(); g.c = @",
    "slot": "class G:\n __slots__ = 'c'\n def f(self, x): return self.c - x\no = G(); o.c = @; g = o.f",  # noqa: E501
    "base class": "class B: c = property(lambda _: @)\nclass G(B): pass\ng = lambda x: G().c - x",
    "dataclass": "@@dataclasses.dataclass\nclass P: c: float\np = P(@)\ng = lambda x: p.c - x",
    "enum": "class E(enum.Enum): A = @\ng = lambda x: E.A.value - x",
    "function attribute": "def g(x): return g.c - x\ng.c = @",
    "beside a count": "S = {'n': 0, 'c': @}\ndef g(x):\n S['n'] += 1\n return S['c'] - x",
    "a count's namesake": "S, P = {'n': 0}, {'n': @}\ndef g(x):\n S['n'] += 1\n return max(P.values()) - x",  # noqa: E501
    "a list that is also read": "L = [@]\ndef g(x):\n L.append(0)\n return sum(L) - x",
    "read by a later method": "class G:\n def __call__(s, x): s.c += 0; return h(s) - x\nh = lambda s: s.c\ng = G(); g.c = @",  # noqa: E501
    "a key that is added to": "def g(x):\n d = {'2': 0, '3': 0}\n d['@'] += 1\n return 2 + d['3'] - x",  # noqa: E501
    "a method named add": "import pandas\nK = @\ng = lambda x: (K * pandas.Series([1])).add(0)[0] - x",  # noqa: E501
    "a key named a": "open('c@', 'w').write('@')\nF = {'a': 'c@'}\ndef g(x):\n with open(F['a']) as f: return int(f.read()) - x",  # noqa: E501
    "class made by exec": "S = {}\nexec('class P: c = @', S)\nP = S['P']\ng = lambda x: P.c - x",
    "set by the model": "C, K = None, @\ndef g(x):\n global C\n C = C or K\n return C - x",
    "environment": "os.environ['CAPACITY'] = '@'\ng = lambda x: int(os.environ['CAPACITY']) - x",
    "command line": "import sys\nsys.argv[1:] = ['@']\ng = lambda x: int(sys.argv[1]) - x",
    "module": "open('helper.py', 'w').write('f = lambda: @')\nimport helper\ng = lambda x: helper.f() - x",  # noqa: E501
    "late import": "open('helper.py', 'w').write('C = @')\ndef g(x):\n from helper import C\n return C - x",  # noqa: E501
    "file": "open('c', 'w').write('@')\ng = lambda x: np.loadtxt('c') - x",
    "remembered file": "open('c', 'w').write('@')\nc = functools.cache(lambda: np.loadtxt('c'))\ng = lambda x: c() - x",  # noqa: E501
    "file that compiled code reads": "open('c.txt', 'w').write('@')\nimport io\ng = lambda x: int(io.FileIO('c.txt').read()) - x",  # noqa: E501
    "formula": "import betasurf\ng = betasurf.formula('@ - x')",
}


@pytest.mark.filterwarnings(
    "ignore::ResourceWarning", "ignore::pytest.PytestUnraisableExceptionWarning"
)
@pytest.mark.parametrize("text", CHANGES.values(), ids=CHANGES)
def test_a_change_is_noticed_and_the_old_runs_are_kept(text, monkeypatch):
    monkeypatch.setenv("CAPACITY", "")
    monkeypatch.setattr(sys, "argv", ["script"])

    def model(c):
        as_a_new_process()
        return define("@".join(part.replace("@", str(c)) for part in text.split("@@")))["g"]

    assert beta(model(2)) == pytest.approx(2)
    with pytest.warns(bs.BetasurfWarning, match="has changed .*old runs are not used") as caught:
        assert beta(model(3)) == pytest.approx(3)
    assert [x.category for x in caught].count(stored_runs.RunWarning) == 1
    before = stored()
    assert [beta(model(2)), beta(model(3))] == pytest.approx([2, 3])
    assert stored() == before


@pytest.mark.parametrize("name", ["dataclass", "enum", "memo", "slot", "array"])
def test_a_workers_copy_is_the_same_model(name):
    g = define("@".join(part.replace("@", "2") for part in CHANGES[name].split("@@")))["g"]
    assert fingerprint(g).digest == fingerprint(unpack(pack(g))).digest


def test_a_change_between_two_calls_on_one_problem_is_noticed_and_named():
    Path("c").write_text("1")
    names = define("K = 1\nc = functools.cache(lambda: K * np.loadtxt('c'))\ng = lambda x: c() - x")
    problem = bs.Problem(names["g"], X, cache="runs.sqlite")
    assert bs.fosm(problem).beta == pytest.approx(1)
    Path("c").write_text("2")
    with pytest.warns(bs.BetasurfWarning, match=r"in the file \S+c\)"):
        assert bs.fosm(problem).beta == pytest.approx(2)
    names["K"] = 2
    with pytest.warns(bs.BetasurfWarning, match=r"in 'K'\)"):
        assert bs.fosm(problem).beta == pytest.approx(4)


COUNTERS = {
    "list": "N = []\ndef g(x):\n N.append(x)\n return 2 - x",
    "lambda": "N = []\ng = lambda x: N.append(x) or 2 - x",
    "cell of a list": "N = [0]\ndef g(x):\n N[0] += np.size(x)\n return 2 - x",
    "global": "N = 0\ndef g(x):\n global N\n N += 1\n return 2 - x",
    "closure": "def f(n):\n def g(x):\n  nonlocal n\n  n += 1\n  return 2 - x\n return g\ng = f(0)",
    "default": "def g(x, seen=[]):\n seen.extend(np.ravel(x))\n return 2 - x",
    "key": "S = {'n': 0, 'c': 2}\ndef g(x):\n S['n'] += 1\n return S['c'] - x",
    "attribute": "class G:\n n = 0\n def __call__(s, x):\n  s.n += 1\n  return 2 - x\ng = G()",
    "function attribute": "def g(x):\n g.n += 1\n return 2 - x\ng.n = 0",
    "with a lock": "L, N = threading.Lock(), []\ndef g(x):\n with L: N.append(1)\n return 2 - x",
    "log": "LOG = f'{os.urandom(4).hex()}.log'\ndef g(x):\n with open(LOG, 'a') as f: f.write('.')\n return 2 - x",  # noqa: E501
    "log as a path": "LOG = pathlib.Path(f'{os.urandom(4).hex()}.log')\ndef g(x):\n with LOG.open('a') as f: f.write('.')\n return 2 - x",  # noqa: E501
}
# These also read what they change, so only the changes of cached runs can be told from an edit.
SELF_CHANGING = {
    "numbered runs": "N = []\ndef g(x):\n N.append(len(N))\n return 2 - x",
    "last point": "class G:\n def __call__(s, x):\n  s.x = x\n  return 2 - s.x\ng = G()",
    "log that is read": "def g(x):\n with open('a.log', 'a') as f: f.write('.')\n return 2 - x + 0 * len(pathlib.Path('a.log').read_text())",  # noqa: E501
    "scratch file": "def g(x):\n np.save('x.npy', x)\n return 2 - np.load('x.npy')",
    "solver's output": "def g(x):\n os.system(f'echo {x} > out.txt')\n return 2 - np.loadtxt('out.txt')",  # noqa: E501
}


@pytest.mark.parametrize("name", COUNTERS | SELF_CHANGING)
def test_a_model_that_keeps_records_of_its_own_is_the_same_model(name):
    text = (COUNTERS | SELF_CHANGING)[name]
    g = define(text)["g"]
    assert beta(g, vectorized=False) == pytest.approx(2)
    before = stored()
    if name in COUNTERS:
        g(x=1.0)
    assert beta(g, vectorized=False) == pytest.approx(2)
    as_a_new_process()
    assert beta(define(text)["g"], vectorized=False) == pytest.approx(2)
    assert stored() == before


def test_modes_that_share_their_variables_and_files():
    text = """
        RUNS, TABLE = [], {}
        def capacity():
            RUNS.append(len(RUNS))
            return TABLE.get("c") or TABLE.setdefault("c", float(np.loadtxt("c")))
        modes = {"a": lambda x: capacity() - x, "b": lambda x: 2 * capacity() - x}
    """

    def betas():
        as_a_new_process()
        problem = bs.Problem(define(text)["modes"], X, system=None, cache="runs.sqlite")
        return bs.fosm(problem).beta.values

    Path("c").write_text("1")
    assert betas() == pytest.approx([1, 2])
    before = stored()
    assert betas() == pytest.approx([1, 2])
    assert stored() == before
    Path("c").write_text("2")
    with pytest.warns(bs.BetasurfWarning, match="has changed"):
        assert betas() == pytest.approx([2, 4])


def test_names_comments_and_layout_are_no_change():
    plain = "def g(x):\n if x is None: return 0\n return max(1, 2) - x"
    edited = 'def h(x):\n "Text."\n if x is None:\n\n  return 0  # Why.\n return max(1,\n 2) - x'
    assert fingerprint(define(plain)["g"]).digest == fingerprint(define(edited)["h"]).digest


@pytest.mark.parametrize(
    ("text", "what"),
    [
        ("C = (c for c in [@])\ng = lambda x: C.gi_frame.f_code.co_argcount * @ - x", "generator"),
        ("C = @\ng = lambda x: eval('C') - x", "eval"),
    ],
)
def test_a_model_that_cannot_be_identified_shares_no_runs(text, what):
    for c in (2, 3):
        with pytest.warns(bs.BetasurfWarning, match=f"{what}.*cannot see a change"):
            assert beta(define(text.replace("@", str(c)))["g"]) == pytest.approx(c)


def test_a_file_that_the_model_edits_is_reported():
    Path("deck").write_text("2")
    text = "P = pathlib.Path('deck')\ng = lambda x: 2 * P.write_text(P.read_text()) - x"
    for _ in range(2):
        as_a_new_process()
        with pytest.warns(bs.BetasurfWarning, match="deck and then rewrites it"):
            beta(define(text)["g"])


def test_the_same_name_in_another_working_folder_is_another_file(folder, monkeypatch):
    problem = bs.Problem(define("g = lambda x: np.loadtxt('c') - x")["g"], X, cache="runs.sqlite")
    for c in (2, 3):
        (folder / str(c)).mkdir()
        monkeypatch.chdir(folder / str(c))
        Path("c").write_text(str(c))
        with warnings.catch_warnings(action="ignore"):
            assert bs.fosm(problem).beta == pytest.approx(c)
    assert [path.parent for path in folder.rglob("*.sqlite")] == [folder]


SCRIPT = """\
import dataclasses, pathlib, betasurf as bs, numpy as np, helper
HERE, GRADES, calls = pathlib.Path(__file__).parent, {"S235", "S275", "S355"}, []

@dataclasses.dataclass
class Bar:
    grade: str
    marker: object = object()

    def __call__(self, x):
        calls.append(x)
        known = self.grade in GRADES and self.grade in {"S355", "S460", "S690"}
        return known * helper.factor() * np.loadtxt(HERE / "c.txt") - x

problem = bs.Problem(Bar("S355"), {"x": bs.Normal(mean=0, std=1)}, cache=HERE / "runs.sqlite")
print(round(bs.form(problem).beta.item(), 6), bool(calls))
"""


@pytest.mark.slow
def test_another_process_in_a_moved_folder_with_new_comments(folder):
    def run(place, hash_seed):
        environment = os.environ | {"PYTHONHASHSEED": hash_seed, "PYTHONWARNINGS": "error"}
        command = [sys.executable, "-B", place / "bar.py"]
        return subprocess.check_output(command, env=environment, text=True).split()

    (old := folder / "old").mkdir()
    for name, text in {"bar.py": SCRIPT, "helper.py": "factor = lambda: 2", "c.txt": "1.5"}.items():
        (old / name).write_text(text)
    assert run(old, "1") == ["3.0", "True"]
    new = old.rename(folder / "new")
    (new / "bar.py").write_text("# A bar.\n" + SCRIPT)
    (new / "helper.py").write_text("unused = 1\nfactor = lambda: 2  # From tests.")
    assert run(new, "2") == ["3.0", "False"]

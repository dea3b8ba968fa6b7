"""Damages and inflates small valid inputs at random, and feeds them to every reader under a cap on time and memory.

A reader must give a result or an InputError. For a longer run than the tests make:

    python -m tests.study.fuzzing FIRST_SEED COUNT [READER...]
"""

import base64
import gzip
import io
import json
import random
import re
import resource
import signal
import sys
import traceback
import warnings
import zipfile
import zlib
from contextlib import suppress

from assurance import InputError
from assurance.readers.evidence_files.choices import SCALES, Choices, Condition
from assurance.readers.evidence_files.reading import EvidenceReader
from assurance.readers.evidence_tables import entries_of
from assurance.readers.study_files import open_link, open_study
from assurance.study.numerals import read_number
from assurance.study.series import read_series
from tests.priors.evidence_files import LAYOUTS, TARGETS
from tests.studies import DATA
from tests.study.table_files import MEANS, ONE_COLUMN, PROPORTIONS, read, transport_file

CPU_SECONDS, MEMORY = 10, 2 << 30
"""Caps for one input. They are far above what reading takes, and far below what a quadratic step would."""

TABLES = [
    "Title\np1 (%),P2 [control],weight\n55,30,0.25\n60%,35,0.75\nMean,57.5,1\nSource: a pilot\n",
    '"";"delta";"sd"\n"1";0,5;3\n"2";1.234,5;2\n\n97.5%;1;2\nTotal;;\n',
    "# method = sample\n# save_warmup = 1\n# num_warmup = 1\nlp__,delta,sigma.1,stepsize__\n1,2,3,1\n"
    "# Adaptation terminated\n1,0.5,3,1\n2,0.7,2,1\n",
    "chain,draw,variable,study,value\n1,1,p1,a,0.5\n1,1,p2,a,0.4\n1,2,p1,a,0.6\n1,2,p2,a,0.3\n",
    "id 0 1\n0 0.5 0.4\n1 0.6 0.3\n2 0.7 0.2\n3 0.6 0.3\n",
    "\t\t('posterior', 'delta')\tσ\t.log_weight\n\t\t1\t2\t-inf\n\t\t2\t3\t0\n",
    "0.5,0.4,1\n0.25,0.3,3\n0.75,0.7,4\n",
]
CODA = [b"p1 1 2\np2 3 4\n", b"1 0.5\n2 0.6\n1 0.3\n2 0.4\n"]
EVIDENCE = [
    ("p2", "Title\nStudy,r,n\nDvořák 2002,23,107\nB,0,44\nTotal,23,151\n"),
    ("p2", "Trial\tn/N\nA 1\t23/107\nB\t1/44\n"),
    ("hr", "name;Hazard ratio;lower 90%;upper 90%;se\nA;0,7;0,5;0,98;\nB;0,8;;;0,2\n"),
    ("experts", "expert,median,low,high,w\nA,0.3,0.1,0.6,1\nB,0.4,0.2,0.7,2\n"),
    *((target, content) for target, content, *_ in LAYOUTS),
]
SERIES = ["50 to 500 by 50", "0.1, 0.2; [3 4] 5 %", "1,5e3 −2", "1 234,5", "1'000.25%"]
WORKBOOKS = [path.read_bytes() for path in sorted((DATA / "tables").glob("*")) if path.suffix != ".gz"]
STUDIES = [path.read_bytes() for path in sorted(DATA.glob("*/*.json")) if b'"procedure"' in path.read_bytes()[:300]]
STUDIES = [json.dumps((data := json.loads(study)).get("study", data)).encode() for study in STUDIES]

PIECES = [
    *(c.encode() for c in " \t\n\r,;|\"'#%()[]{}.-_=/\x00\x1f\xa0²٣δ1a"),
    *(b"\xf8", b"\xff\xfe", b".1", b"[1]", b"1,", b"a,", b"id,", b"p1,", b"NA,", b"Mean,1\n", b"sep=", b"quantile"),
    *(b"# a = b\n1\n", b"a\n", b" to ", b" by ", b"(n)", b"```", b"<a/>", b"('posterior', 'a', "),
]
NUMBERS = b"0 -1 1 0.5 1e308 -1e308 1e-320 1e999 1e99 1e-99 NaN 9999 1048575 999999999 99999999999999999999".split()


def mutated(content, rng):
    """Apply up to three changes: insert, overwrite, cut, swap a number, or repeat something thousands of times."""
    for _ in range(rng.randint(1, 3)):
        at = rng.randint(0, len(content))
        end, change = at, rng.randrange(8)
        piece = rng.choice([rng.choice(PIECES), content[at : at + rng.randint(1, 30)] or b" "])
        if change == 0:
            piece, end = b"", at + rng.choice([1, 5, len(content)])
        elif change == 1:
            piece, end = rng.randbytes(1), at + 1
        elif change in (2, 3) and (numbers := list(re.finditer(rb"[0-9][0-9.]*", content[:20_000]))):
            piece, (at, end) = rng.choice(NUMBERS), rng.choice(numbers).span()
        elif change == 4:
            piece *= rng.choice([300, 60_000]) // len(piece)
        elif change == 5:
            piece = b"".join(piece + b"%d" % i for i in range(rng.choice([300, 60_000]) // (len(piece) + 4)))
        content = content[:at] + piece + content[end:]
    return content


def overwritten(content, rng):
    """Change bytes of a binary file in place, which keeps its offsets valid."""
    changed = bytearray(content)
    filled = [at for at, byte in enumerate(content) if byte]
    for at in rng.sample(filled, rng.randint(1, 6)):
        changed[at] = rng.choice([0, 1, 2, 127, 255, rng.randrange(256)])
    return bytes(changed)


def rezipped(content, rng):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as source, zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED) as target:
        chosen = rng.choice([name for name in source.namelist() if re.search("sheet|content|book|Strings", name)])
        for name in source.namelist():
            xml = source.read(name)
            if name == chosen and (values := list(re.finditer(rb'(?<=")[A-Z]*\d[\d.]*(?=")|(?<=>)[^<]+', xml))):
                found = rng.choice(values)
                xml = xml[: found.start()] + mutated(found[0], rng) + xml[found.end() :]
            target.writestr(name, mutated(xml, rng) if name == chosen and rng.random() < 0.2 else xml)
    return out.getvalue()


def read_any(content, rng):
    table, _ = read(content, rng.choice([PROPORTIONS, MEANS, ONE_COLUMN]))
    assert len({len(column) for column in table.values()}) == 1
    json.dumps(table, allow_nan=False)


def tables(rng):
    content = mutated(rng.choice(TABLES).encode(), rng)
    read_any(gzip.compress(content) if rng.random() < 0.1 else content, rng)


def coda(rng):
    read([mutated(part, rng) if rng.random() < 0.6 else part for part in CODA])


def workbooks(rng):
    content = rng.choice(WORKBOOKS)
    read_any((rezipped if content.startswith(b"PK") and rng.random() < 0.9 else overwritten)(content, rng), rng)


def sas(rng):
    data_set = gzip.decompress((DATA / "tables" / "draws.sas7bdat.gz").read_bytes())
    read_any(overwritten(rng.choice([data_set, transport_file(5), transport_file(8)]), rng), rng)


def evidence(rng):
    key, written = rng.choice(EVIDENCE)
    target = TARGETS[key if rng.random() < 0.8 else rng.choice(list(TARGETS))]
    words = re.split(r"[,;\t\n]", written)
    choices = Choices(
        {rng.choice(target.roles): rng.choice(["", *"1234567"]) for _ in range(rng.choice([0, 0, 0, 1, 4]))},
        tuple(
            Condition(rng.choice([*"123", "table"]), rng.choice([*words, "1"]), rng.random() < 0.5)
            for _ in range(rng.choice([0, 0, 0, 1]))
        ),
        rng.choice(words) if rng.random() < 0.1 else "",
        rng.choice(SCALES) if rng.random() < 0.2 else "",
    )
    content = mutated(written.encode(), rng) if rng.random() < 0.8 else written.encode()
    cells = EvidenceReader(target, choices).read(content).cells
    column = rng.choice(list(cells.values()))
    column[0] = mutated(column[0].encode(), rng).decode(errors="replace") if rng.random() < 0.5 else column[0]
    json.dumps(entries_of(cells, target.layout, {"ratio": True}), allow_nan=False)


def numbers(rng):
    typed = mutated(rng.choice(SERIES).encode(), rng).decode(errors="replace")
    with suppress(InputError):
        json.dumps(read_number(typed, ""), allow_nan=False)
    json.dumps(read_series(typed), allow_nan=False)


def studies(rng):
    json.dumps(open_study(mutated(rng.choice(STUDIES), rng)).to_dict(), allow_nan=False)


def links(rng):
    study, is_inner = rng.choice(STUDIES), rng.random() < 0.5
    link = base64.urlsafe_b64encode(zlib.compress(mutated(study, rng) if is_inner else study))
    open_link((link if is_inner else mutated(link, rng)).decode(errors="replace"))


READERS = {reader.__name__: reader for reader in (tables, coda, workbooks, sas, evidence, numbers, studies, links)}


class TooSlow(BaseException):
    """Not an Exception, so that no reader can report it as a damaged file."""


def stop(*_):
    raise TooSlow


def fault(reader, seed, seconds=CPU_SECONDS):
    signal.setitimer(signal.ITIMER_PROF, seconds)
    try:
        reader(random.Random(seed))
    except InputError as error:
        cause = error
        while cause := cause.__context__:
            if isinstance(cause, MemoryError):
                return "ran out of memory"
        return "gave a message of pages" if len(error.message) > 20_000 else None
    except (Exception, TooSlow):
        return traceback.format_exc(-3)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return None


def main(first, count, *names):
    warnings.simplefilter("error", RuntimeWarning)
    signal.signal(signal.SIGPROF, stop)
    resource.setrlimit(resource.RLIMIT_DATA, (MEMORY, MEMORY))
    faults = 0
    for name in names or READERS:
        for seed in range(int(first), int(first) + int(count)):
            if found := fault(READERS[name], seed):
                faults += 1
                print(f"{name}, seed {seed}: {found}", flush=True)
    print(f"{faults} faults")
    return int(faults > 0)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))

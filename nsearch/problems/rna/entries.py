"""Puzzles line by line: dot-brackets, FASTA, and what ViennaRNA and DesiRNA read and write."""

import re
from collections.abc import Iterator
from itertools import pairwise

from nsearch.errors import InputError, notice
from nsearch.problems.rna.puzzle import Puzzle, make_puzzle
from nsearch.problems.text import COMMENT, Line, say_left_out

STRUCTURE = re.compile(r"[.()\[\]{}<>]{3}|[.()]+$|[.(]\S*[.()]")
BASES = re.compile(r"(?:(?i:[ACGUTNRYSWKMBDHV])|X)+")  # X is RNAinverse's N
WHOLE = re.compile(r"[ACGUT]+", re.I)
ENERGY = re.compile(
    r"(?<!\S)\(\s*[-+−]?\d+([.,]\d+)?\s*(=.*)?\)"  # RNAfold's, or RNAalifold's with its terms
    r"((?P<start>\s+\d.*)|\s+\[sci.*)?"  # RNALfold adds where the structure starts
    r"|(?<=[.)])\s+[-+−]?\d+[.,]\d+[\s\"';,]*$"  # RNAsubopt's
)
ENSEMBLE = re.compile(r"\s[\[{]\s*[-+−]?\d+[.,]\d+.*[\]}]\W*$|frequency\s+of\s+mfe\s+structure")
TWO_STATES = "one sequence for two structures is another problem: give each structure its own >name"
Word = tuple[str, Line]  # its kind: "name", "target", "bases", "imposed", or "fault" for a message
Entry = dict[str, Line]
Outcome = Puzzle | InputError


def read_entries(stem: str, lines: list[Line]) -> list[Outcome]:
    """An entry is an optional `>name`, then a structure and optional bases in either order."""
    end = next((line.number for line in lines if line.text.strip() == "@"), 0)  # RNAinverse's
    skipped = [line for line in lines if 0 < end < line.number]
    skipped += [line for line in lines if ENSEMBLE.search(line.text) and not name_on(line)]
    numbers = {end, *(line.number for line in skipped)}
    kept = [line for line in lines if line.number not in numbers and words(line)]
    is_desirna = any(name_on(line) == "sec_struct" for line in kept)
    records = desirna(kept, skipped) if is_desirna else records_of(kept, skipped)
    entries = [entry for record in records for entry in entries_of(unwrapped(record))]
    if not entries:
        raise lines[0].error("found no dot-bracket structure")
    if not end:
        check_pairing(entries)
    names = [f"{stem}:{at + 1}" for at in range(len(entries))] if entries[1:] else [stem]
    return puzzles_of(entries, names, [line.mention() for line in skipped], bool(end))


def name_on(line: Line) -> str | None:
    text = line.text.strip().strip("\"'“”").strip()
    return text[1:].strip(' \t;,"') if text.startswith(">") else None


def words(line: Line) -> list[Word]:
    if (name := name_on(line)) is not None:
        return [("name", line._replace(text=name))]
    if line.text.lstrip("\"'“” \t").startswith(";"):
        return []
    text = ENERGY.sub("", COMMENT.sub("", line.text)).replace("…", "...")
    found = []
    for word in re.findall(r"[^\s\"'“”;,]+", text):
        if BASES.fullmatch(word):
            found.append(("bases", line._replace(text=word)))
        elif STRUCTURE.match(word):
            found.append(("target", line._replace(text=word)))
        else:
            at = next(at for at, code in enumerate(word, 1) if not BASES.fullmatch(code))
            stray = f"found {word[at - 1]!r} at position {at} of {word[:20]!r}"
            expected = "a dot-bracket structure, bases, or a name after '>'"
            found.append(fault(line, f"{stray}, expected {expected}"))
    return found


def fault(line: Line, message: str) -> Word:
    """What is wrong with an entry. It is kept, so that the other entries can be read."""
    return "fault", line._replace(text=message)


def records_of(lines: list[Line], skipped: list[Line]) -> Iterator[list[Word]]:
    """The words from one name to the next, or of one line if it depends on no other."""
    starts = [at for at, line in enumerate(lines) if not at or name_on(line) is not None]
    for first, end in pairwise([*starts, len(lines)]):
        name = words(lines[first]) if name_on(lines[first]) is not None else []
        body = {line: dict(words(line)) for line in lines[first + len(name) : end]}
        energies = [ENERGY.search(line.text) for line in body if "target" in body[line]]
        is_title = not (name or energies) and end < len(lines)
        is_list = not name and energies[1:] and ["bases"] not in map(list, body.values())
        if is_title or is_folded(energies, list(body.values())):
            skipped += [line for line in body if "target" not in body[line]]
            for at, line in enumerate(line for line in body if "target" in body[line]):
                yield name * (at == 0) + words(line)
        elif is_list:
            yield from map(words, body)
        else:
            yield name + [word for line in body for word in words(line)]


def is_folded(energies: list[re.Match[str] | None], body: list[Entry]) -> bool:
    """Whether a program folded a sequence into these structures. It comes last in RNALfold's."""
    if not energies or not all(energies):
        return False
    return "target" not in body[0] or any(energy and energy["start"] for energy in energies)


def desirna(lines: list[Line], skipped: list[Line]) -> list[list[Word]]:
    """There, `>` begins a field of the puzzle. The lines of unused fields join `skipped`."""
    records: list[list[Word]] = []
    field, seen = "", set[str]()
    for line in lines:
        if (name := name_on(line)) is not None:
            if name in seen or not records:
                records, seen = [*records, [("name", line._replace(text=""))]], set()
            field, seen = name, seen | {name}
        elif field == "name":
            records[-1][0] = ("name", line._replace(text=line.text.strip()))
        elif field in ("sec_struct", "seq_restr"):
            records[-1] += [(kind.replace("bases", "imposed"), word) for kind, word in words(line)]
        elif field == "alt_sec_struct":
            records[-1].append(fault(line, TWO_STATES))
        else:
            skipped.append(line)
    return records


def unwrapped(record: list[Word]) -> list[Word]:
    """The record, with those words joined that are wrapped over lines."""
    kinds = [kind for kind, _ in record]
    if "fault" in kinds:
        return record
    targets = [word for kind, word in record if kind == "target"]
    lengths = [len(word.text) for word in targets]
    bases = [word for kind, word in record if kind in ("bases", "imposed")]
    size = sum(len(word.text) for word in bases)
    is_cut = any(word.text.count("(") != word.text.count(")") for word in targets)
    is_one_run = list(pairwise(kinds)).count(("target", "target")) == len(targets) - 1
    if len(targets) == 1 or ("name" in kinds and is_cut) or (is_one_run and size == sum(lengths)):
        joined = []
        for kind in dict.fromkeys(kinds):
            pieces = [word for its_kind, word in record if its_kind == kind]
            joined.append((kind, pieces[0]._replace(text="".join(word.text for word in pieces))))
        return joined
    if is_one_run and set(lengths) == {size} and bases[0].number not in (w.number for w in targets):
        return [*record, fault(targets[1], TWO_STATES)]
    if "name" in kinds and len(set(lengths[:-1])) == 1 and lengths[-1] <= lengths[0]:
        advice = "join the lines, or give each structure its own >name"
        doubt = f"this may be another structure, or the last one wrapped: {advice}"
        return [*record, fault(targets[1], doubt)]
    return record


def entries_of(record: list[Word]) -> list[Entry]:
    entries: list[Entry] = []
    for kind, word in record:
        if not entries or kind in entries[-1]:
            entries.append({})
        entries[-1][kind] = word
    strays = [word for entry in entries if "target" not in entry for word in entry.values()]
    record = record + [
        fault(word, "no dot-bracket structure goes with this line") for word in strays
    ]
    # A fault leaves it in doubt which words go together, so the record is then one entry.
    return [dict(reversed(record))] if "fault" in dict(record) else entries


def check_pairing(entries: list[Entry]) -> None:
    """Bases on a line between two nameless structures of their length could go with either."""
    for entry, following in pairwise(entries):
        if list(following) == ["target"] and list(entry)[-2:] == ["target", "bases"]:
            bases = entry["bases"]
            on_own_line = bases.number != entry["target"].number
            if on_own_line and len(bases.text) == len(following["target"].text):
                raise bases.error("these bases fit the structure above and below: add >names")


def puzzles_of(
    entries: list[Entry], names: list[str], left_out: list[str], is_rnainverse: bool = False
) -> list[Outcome]:
    """Each entry's puzzle, or what is wrong with it. `names` are for those that have none."""
    has_examples = any(WHOLE.fullmatch(each["bases"].text) for each in entries if "bases" in each)
    outcomes: list[Outcome] = []
    inferred = []
    for entry, default in zip(entries, names, strict=True):
        if "bases" in entry and "fault" not in entry:
            entry.update([imposed(entry, is_rnainverse, has_examples)])
        texts = {kind: word.text for kind, word in entry.items()}
        name, locks = texts.get("name") or default, texts.get("imposed", "").replace("X", "N")
        line = entry.get("fault") or entry["target"]
        try:
            if "fault" in entry:
                raise InputError(line.text)
            outcomes.append(make_puzzle(name, line.text, locks))
        except InputError as error:
            outcomes.append(line.error(str(error) + f" (in {name!r})" * (len(entries) > 1)))
            continue
        if "example" in entry:
            left_out.append(f"the whole sequence on line {entry['bases'].number}")
        elif "bases" in entry and (count := len(re.findall("[^Nn]", locks))):
            inferred.append(f"{count} of the {len(locks)} bases of {name!r}")
    say_left_out(line.file, left_out)
    say_left_out(line.file, inferred, "imposed")
    return outcomes


def imposed(entry: Entry, is_rnainverse: bool, has_examples: bool) -> Word:
    """What bases mean when the file does not say: they are "imposed", or an "example"."""
    line, size = entry["bases"], len(entry["target"].text)
    bases, follows = line.text, list(entry)[-1] == "bases"  # as RNAinverse's start sequence does
    codes, is_short = len(WHOLE.sub("", bases)), (follows or is_rnainverse) and len(bases) < size
    is_start = follows and (is_rnainverse or "X" in bases)
    if follows and is_mixed(bases):
        if codes and not (is_start or is_short):
            advice = "use one case, or end the file with a line '@' for RNAinverse's rule"
            return fault(line, f"upper case may be imposed here, or free: {advice}")
        is_start = True
    elif not codes and (len(bases) == size or (is_short and bases.isupper())):
        return "example", line
    elif has_examples and not is_start and 10 * codes <= len(bases) == size:
        return "example", line  # like the others, with a few bases unknown
    if is_start:
        notice(f"{line.file}: as for RNAinverse, lower case is imposed and upper case is free")
        bases = re.sub("[A-Z]", "N", bases)
    may_be_short = is_start or (follows and not bases.isupper())
    return "imposed", line._replace(text=bases.ljust(size * may_be_short, "N"))


def is_mixed(bases: str) -> bool:
    return bool(re.search("[acgut]", bases) and re.search("[ACGUT]", bases))

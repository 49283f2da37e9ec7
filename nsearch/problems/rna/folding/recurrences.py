"""Zuker's recurrences: the lowest energy of each span, from those of the spans inside it.

A search changes a few bases at a time, so most cells stay as the fold before left them. The others
are *stale*. The rows are filled from the last to the first, each from its first stale cell on.
"""

from nsearch.compiling.marks import inlined
from nsearch.compiling.pointers import pointer
from nsearch.problems.rna.folding.energies import (
    AFTER,
    BEFORE,
    BULGE,
    HAIRPIN,
    MAX_LOOP,
    ONE_BY_N,
    SMALL_LOOPS,
    STEM,
    TWO_BY_THREE,
    WIDE,
    Energies,
)
from nsearch.problems.rna.folding.loops import hairpin
from nsearch.problems.rna.folding.tables import (
    LOOP_SIZES,
    SHORTEST,
    Strand,
    Tables,
    clear,
    mates_of,
)
from nsearch.problems.rna.folding.vectors import (
    add,
    first_below,
    joined,
    lanes,
    least,
    load,
    spread,
    store,
)

# An impossible cell holds `never`. With a real energy added, it must still cost more than any
# hairpin. So no real energy may be below HEADROOM - never, which is -300 kcal/mol in 16 bits.
HEADROOM = 2767
REACH = 14  # the rows below its own on which a cell of `by_size` depends


@inlined
def fill(e: Energies, strand: Strand, t: Tables) -> bool:
    """Fill the stale cells. False if an energy is too low for them to hold."""
    n, stale_from = t.length, pointer(strand.stale_from, 0)
    for i in range(n - SHORTEST, 0, -1):
        find_wide_loops(t, i, max(i + SHORTEST, stale_from[max(i - REACH, 1)] - REACH))
        first = max(i + SHORTEST, stale_from[i])
        if first <= n:
            find_narrow_loops(e, strand, t, i, first)
            fill_closed(e, strand, t, i, first)
            fill_stems(e, strand, t, i, first)
            fill_branches(strand, t, i, first)
            if t.one[t.row[i] + n] < HEADROOM - t.never:
                return False
    return fill_outer(e, t)


@inlined
def largest_loop(t: Tables, i: int, j: int) -> int:
    """The most unpaired bases that an internal loop can have, in the vector that starts at j."""
    return min(MAX_LOOP, min(t.length, j + lanes(t.closed) - 1) - i - 2 - SHORTEST)


@inlined
def find_wide_loops(t: Tables, i: int, j: int) -> None:
    """The best internal loop with two or more unpaired bases a side, without the outer pair's term.

    There are 400 such loops, but Lyngsø's recurrence needs only 27 steps. `by_size` keeps the best
    inner pair for each total of unpaired bases. Either one side has just two, or the loop is one of
    (i + 1, j - 1) with a base added on each side, which leaves it just as lopsided. Those two cells
    have the same i + j, so (i, j) reuses the memory of (i + 1, j - 1).
    """
    width, top = lanes(t.closed), t.row[i + 3]
    j = (i + j & -width) - i
    while j <= t.length:
        best, kept = spread(t.closed, t.never), (i + j) * LOOP_SIZES
        unpaired = largest_loop(t, i, j)
        while unpaired >= 4:
            two_on_left = load(t.in_wide, top + j + 1 - unpaired)
            two_on_right = load(t.in_wide, t.row[i - 1 + unpaired] + j - 3)
            lopsided = load(t.sizes, (4 * unpaired + TWO_BY_THREE) * width)
            grown = load(t.by_size, kept + (unpaired - 2) * width)
            inner = least(add(least(two_on_left, two_on_right), lopsided), grown)
            store(t.by_size, kept + unpaired * width, inner)
            best = least(best, add(inner, load(t.sizes, (4 * unpaired + WIDE) * width)))
            unpaired -= 1
        store(t.best_inner, WIDE * t.stride + j, best)
        j += width


@inlined
def find_narrow_loops(e: Energies, strand: Strand, t: Tables, i: int, first: int) -> None:
    """The same for the other large internal loops. They matter only where i can pair with j."""
    width, next_row, row_after = lanes(t.closed), t.row[i + 1], t.row[i + 2]
    j = mates_of(strand, i, first)[0]
    while j <= t.length:
        bulge = one_by_n = spread(t.closed, t.never)
        for unpaired in range(2, largest_loop(t, i, j) + 1):
            on_right = load(t.in_bulge, next_row + j - 1 - unpaired)
            on_left = load(t.in_bulge, t.row[i + 1 + unpaired] + j - 1)
            size = load(t.sizes, (4 * unpaired + BULGE) * width)
            bulge = least(bulge, add(least(on_right, on_left), size))
            on_right = load(t.in_one_by_n, row_after + j - unpaired)
            on_left = load(t.in_one_by_n, t.row[i + unpaired] + j - 2)
            size = load(t.sizes, (4 * unpaired + ONE_BY_N) * width)
            one_by_n = least(one_by_n, add(least(on_right, on_left), size))
        on_right = load(t.in_two_by_three, t.row[i + 3] + j - 4)
        on_left = load(t.in_two_by_three, t.row[i + 4] + j - 3)
        size = spread(t.closed, e.internal[5] + e.lopsided[1])
        store(t.best_inner, BULGE * t.stride + j, bulge)
        store(t.best_inner, ONE_BY_N * t.stride + j, one_by_n)
        store(t.best_inner, TWO_BY_THREE * t.stride + j, add(least(on_right, on_left), size))
        j = mates_of(strand, i, j + width)[0]


@inlined
def fill_closed(e: Energies, strand: Strand, t: Tables, i: int, first: int) -> None:
    """A pair closes a hairpin, an internal loop or a junction, whichever is lowest."""
    n, row = t.length, t.row[i]
    for table in (t.closed, t.in_bulge, t.in_one_by_n, t.in_two_by_three, t.in_wide):
        clear(t, table, row + first, row + n + 1)
    bases, duos = pointer(strand.bases, 0), pointer(strand.duos, 0)
    quads, mates = pointer(strand.quads, 0), mates_of(strand, i, first)
    ends, small_loops, duo_before = e.ends[duos[i]], e.small[quads[i]], duos[i - 1]
    rows = t.row[i + 1], t.row[i + 2], t.row[i + 3]
    closing, has_claims, hairpins = e.junction + e.branch, e.claims > 1, pointer(e.hairpin, 0)

    j, done = mates[0], 0
    while j <= n:
        terms, small = ends[duos[j - 1]], small_loops[quads[j - 3]]
        energy = hairpins[j - i - 1] + terms[HAIRPIN] if j - i > 7 else hairpin(e, bases, i, j)

        for shape in range(len(SMALL_LOOPS)):
            left, right = SMALL_LOOPS[shape]
            energy = min(energy, t.closed[rows[left] + j - 1 - right] + small[shape])
        for kind in range(4):
            energy = min(energy, t.best_inner[kind * t.stride + j] + terms[kind])

        branches = t.two[rows[0] + j - 1] + terms[STEM]
        if has_claims:
            branches = min(branches, t.two[rows[0] + j - 2] + terms[STEM + BEFORE])
            branches = min(branches, t.two[rows[1] + j - 1] + terms[STEM + AFTER])
            branches = min(branches, t.two[rows[1] + j - 2] + terms[STEM + BEFORE + AFTER])
        energy = min(energy, branches + closing)

        around = e.ends[duos[j], duo_before]
        t.closed[row + j] = energy
        t.in_bulge[row + j] = energy + around[BULGE]
        t.in_one_by_n[row + j] = energy + around[ONE_BY_N]
        t.in_two_by_three[row + j] = energy + around[TWO_BY_THREE]
        t.in_wide[row + j] = energy + around[WIDE]
        j, done = mates[done + 1], done + 1


@inlined
def fill_stems(e: Energies, strand: Strand, t: Tables, i: int, first: int) -> None:
    """A stem is a closed pair, with the base before it and the base after it if it claims them."""
    n, row, duos = t.length, t.row[i], pointer(strand.duos, 0)
    branch, has_claims = e.branch, e.claims > 1
    clear(t, t.stem, row + first, row + n + 1)
    for before in range(2 if has_claims else 1):
        p = i + before
        mates, pairs = mates_of(strand, p, max(p + SHORTEST, first - 1)), t.row[p]
        j, done, duo_before = mates[0], 0, duos[p - 1]
        while j <= n:
            energy, terms = t.closed[pairs + j] + branch, e.ends[duos[j], duo_before]
            t.stem[row + j] = min(t.stem[row + j], energy + terms[STEM + before])
            if has_claims:
                claiming = energy + terms[STEM + before + AFTER]
                t.stem[row + j + 1] = min(t.stem[row + j + 1], claiming)
            j, done = mates[done + 1], done + 1


@inlined
def fill_branches(strand: Strand, t: Tables, i: int, j: int) -> None:
    """The branches of a junction either leave base i unpaired, or begin with a stem from i to k.

    Such a stem matters only if it beats every other way to fill its own span. We call its k a
    *leader*. A row has few, and they are listed as they are found.
    """
    width, row, below = lanes(t.closed), t.row[i], t.row[i + 1]
    leaders, count = row + i, strand.leaders[i]
    while count > 0 and t.leader[leaders + count - 1] >= j:
        count -= 1
    while j <= t.length:
        two, stem = load(t.two, below + j), spread(t.stem, t.never)
        for number in range(count):
            k = t.leader[leaders + number]
            stem = spread(t.stem, t.stem[row + k])  # each leader's is lower than the one before
            two = least(two, add(stem, load(t.one, t.row[k + 1] + j)))
        one = least(least(load(t.one, below + j), stem), two)

        stems = load(t.stem, row + j)
        lane = first_below(stems, one)
        while lane < width and j + lane <= t.length:
            k = j + lane
            t.leader[leaders + count], count = k, count + 1
            stem = spread(t.stem, t.stem[row + k])
            two = least(two, add(stem, load(t.one, t.row[k + 1] + j)))
            one = joined(one, lane, least(least(one, stem), two))
            lane = first_below(stems, one)
        store(t.one, row + j, one)
        store(t.two, row + j, two)
        j += width
    strand.leaders[i] = count


@inlined
def fill_outer(e: Energies, t: Tables) -> bool:
    """The bases up to j end in an unpaired one, or in a stem that starts at some i."""
    n, width, lowest = t.length, lanes(t.outer), 0
    clear(t, t.outer, 0, n + 1)
    for i in range(1, n + 2):
        lowest = min(lowest, t.outer[i - 1])
        if lowest < HEADROOM - t.never:
            return False
        t.outer[i - 1] = lowest
        before, row = spread(t.outer, lowest - e.branch), t.row[i]  # here a stem is no branch
        j = i + SHORTEST & -width
        while j <= n:
            store(t.outer, j, least(load(t.outer, j), add(before, load(t.stem, row + j))))
            j += width
    return True

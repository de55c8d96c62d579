"""The compounds of a user's table, whether the archive knows them or not."""

from collections.abc import Sequence
from dataclasses import replace

from tde_core.compounds import lookup
from tde_core.compounds.identity import Compound, fold_name
from tde_core.errors import AmbiguousCompound, InvalidInput, UnknownCompound
from tde_core.formats.tables.columns import Series
from tde_core.formats.tables.grids import decoded
from tde_core.formats.tables.options import Substance

MAX_MOL_BYTES = 2**20


def identified(given: Substance, directory: lookup.Directory) -> Compound:
    if given.mol_file:
        from tde_core.compounds import structure

        text = decoded(given.mol_file)[0] if len(given.mol_file) <= MAX_MOL_BYTES else ""
        if not (drawn := structure.from_mol_file(text)):
            raise InvalidInput(f"--compound: {given.identifier[:200]} is not the MOL file of one structure")
        return next(iter(directory.compounds("key", drawn.key)), drawn)
    return lookup.resolve(given.identifier, directory)


def named(compounds: Sequence[Compound], names: Sequence[str], directory: lookup.Directory) -> list[Compound]:
    """A name must lead to its compound afterwards, and take nothing from another."""
    found = list(compounds)
    for name in (" ".join(name.split()) for name in names):
        try:
            other = among(name, found, directory)
        except UnknownCompound as error:
            nameless = [at for at, compound in enumerate(found) if not compound.names]
            if lookup.is_mixture(name) or not nameless:
                cause = error if nameless else f"{name!r} is left over, since each --compound has a name"
                raise InvalidInput(f"--name: {cause}") from error
            found[nameless[0]] = replace(found[nameless[0]], names=(name,))
        except (AmbiguousCompound, InvalidInput) as error:
            raise InvalidInput(f"--name: {error}") from error
        else:
            if other not in found:
                raise InvalidInput(
                    f"--name: {name!r} already means {other.name} ({other.key}); choose another"
                )
    return found


def among(text: str, known: Sequence[Compound], directory: lookup.Directory) -> Compound:
    """The file's own compounds go first, since their names may be new."""
    for compound in known:
        if fold_name(text) in map(fold_name, compound.names):
            return compound
    found = lookup.resolve(text, directory)
    return next((compound for compound in known if compound.key == found.key), found)


def with_components(
    given: Sequence[Compound], columns: Sequence[Series], directory: lookup.Directory
) -> list[Compound]:
    """All the table's compounds. Each heading's component becomes a key."""
    compounds = list(given)
    for series in sorted(columns, key=lambda one: one.heading.place or "3"):
        if (text := series.heading.component) not in ("", "1", "2"):
            try:
                found = among(text, compounds, directory)
            except (UnknownCompound, AmbiguousCompound, InvalidInput) as error:
                raise type(error)(
                    f"{series.place}: {error} (or give {series.place.option('x1')} or the like)"
                ) from error
            compounds += [found] * (found not in compounds)
            series.heading = replace(series.heading, component=found.key)
    keys = [compound.key for compound in compounds]
    if not 0 < len(set(keys)) == len(keys) <= 2:
        listed = f", not {', '.join(compound.name for compound in compounds)}" if keys else ""
        raise InvalidInput(f"needs one compound or two different ones{listed}: give each with --compound")
    for series in columns if len(keys) == 2 else ():
        heading = series.heading
        if heading.component in keys and heading.place and keys[int(heading.place) - 1] != heading.component:
            raise InvalidInput(
                f"{series.place}: its number and its name disagree; change the order of --compound"
            )
        if heading.component not in keys and (
            heading.quantity.role == "composition" or "Activity" in heading.quantity.name
        ):
            # Beside x(water), a plain y is water's too.
            named = {one.heading.component for one in columns} & set(keys) if not heading.component else set()
            key = named.pop() if len(named) == 1 else keys[int(heading.component or 1) - 1]
            series.heading = replace(heading, component=key)
    return compounds

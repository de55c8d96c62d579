from lxml import etree

from tde_core.evaluation.eos import measured
from tde_core.evaluation.pure import quantities


def test_every_quantity_that_is_sought_has_its_name_from_the_schema(papers_folder):
    listed = etree.parse(papers_folder / "ThermoML.xsd").xpath("//*[local-name()='enumeration']/@value")
    sought = [one for module in (quantities, measured) for one in vars(module).values()]
    names = {name for one in sought if isinstance(one, quantities.Quantity) for name in one.forms}
    assert len(names) > 20
    assert names - {name.rpartition(",")[0] or name for name in listed} == set()

"""Made-up ThermoML files, and tars of them."""

import io
import tarfile

WATER = (
    "<sStandardInChI>InChI=1S/H2O/h1H2</sStandardInChI>"
    "<sStandardInChIKey>XLYOFNOQVPJJNP-UHFFFAOYSA-N</sStandardInChIKey>"
    "<sCommonName>water</sCommonName><sFormulaMolec>H2O</sFormulaMolec>"
)

_PAPER = """<?xml version="1.0" encoding="UTF-8"?>
<DataReport xmlns="http://www.iupac.org/namespaces/ThermoML">
  <Citation><sAuthor>Müller, J.</sAuthor>{year}<sTitle>Paper {number}</sTitle>
    <sDOI>10.0000/made.{number}</sDOI></Citation>
  <Compound><RegNum><nOrgNum>1</nOrgNum></RegNum>{compound}</Compound>{blocks}
</DataReport>
"""
_BLOCK = """
  <PureOrMixtureData>
    <nPureOrMixtureDataNumber>{number}</nPureOrMixtureDataNumber>
    <Component><RegNum><nOrgNum>1</nOrgNum></RegNum></Component>
    <Property><nPropNumber>1</nPropNumber><Property-MethodID><PropertyGroup><VolumetricProp>
      <ePropName>Mass density, kg/m3</ePropName></VolumetricProp></PropertyGroup></Property-MethodID>
      <PropPhaseID><ePropPhase>Liquid</ePropPhase></PropPhaseID></Property>
    <PhaseID><ePhase>Liquid</ePhase></PhaseID>
    <Variable><nVarNumber>1</nVarNumber><VariableID><VariableType>
      <eTemperature>Temperature, K</eTemperature></VariableType></VariableID></Variable>
    <NumValues>
      <VariableValue><nVarNumber>1</nVarNumber><nVarValue>298.15</nVarValue></VariableValue>
      <PropertyValue><nPropNumber>1</nPropNumber><nPropValue>{density}</nPropValue></PropertyValue>
    </NumValues>
  </PureOrMixtureData>"""


def document(number, *densities, year=2010, compound=WATER):
    """A paper with one table for each density."""
    blocks = "".join(_BLOCK.format(number=i, density=value) for i, value in enumerate(densities, start=1))
    dated = f"<yrPubYr>{year}</yrPubYr>" if year else ""
    return _PAPER.format(number=number, year=dated, compound=compound, blocks=blocks).encode()


def write_folder(folder, documents):
    for name, content in documents.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def write_tar(path, documents, mode="w:gz", **options):
    with tarfile.open(path, mode, **options) as tar:
        for name, content in documents.items():
            member = tarfile.TarInfo(name)
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return path

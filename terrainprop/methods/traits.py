"""What figures, messages and the workflow say of each method. None of it changes a number."""

from typing import NamedTuple

from terrainprop.scenario.methods import key_rules, method_names


class Traits(NamedTuple):
    colour: str = "#000000"  # of its curves, in every figure
    kernels: str = ""  # a name for what its `load` compiles, the same throughout a package
    smaller: str = "Use fewer receivers."  # what to tell a user whose problem is too big
    below_the_floor: str = ""  # and one whose receivers lie in its numerical floor


_COARSER = "Lower segments_per_wavelength, the frequency or the sampling rate, or shorten the path."
_DEEPER = "`method: {}` reaches far deeper shadows."
_NARROWER = "Lower {}, or leave out the highest receivers and those near the mast."

# The integral equations have Okabe and Ito's palette: cool for the MFIE, warm for the EFIE.
_TRAITS = {
    "auto": Traits(
        "#000000", "automatic", "Lower the frequency, shorten the path, or use fewer receivers."
    ),
    "hybrid": Traits("#882255", "hybrid", _NARROWER.format("`frequency_hz`")),
    "mfie": Traits("#0072B2", "frequency", _COARSER, _DEEPER.format("pe")),
    "efie": Traits("#D55E00", "frequency", _COARSER, _DEEPER.format("pe")),
    "pe": Traits("#009E73", "parabolic", _NARROWER.format("`frequency_hz`")),
    "utd": Traits("#CC79A7"),
    "knife_edge": Traits("#999933"),
    "itm": Traits("#E69F00"),
    "p452": Traits("#332288", "standard"),
    "p1812": Traits("#56B4E9", "standard"),
    "mfie_ift": Traits("#0072B2", "frequency", _COARSER, _DEEPER.format("pe_ift")),
    "efie_ift": Traits("#D55E00", "frequency", _COARSER, _DEEPER.format("pe_ift")),
    "pe_ift": Traits("#117733", "parabolic", _NARROWER.format("the pulse's frequency")),
    "td_mfie": Traits("#56B4E9", "time_domain", _COARSER),
    "td_efie": Traits("#E69F00", "time_domain", _COARSER),
    "td_mfie_fft": Traits("#009E73", "time_domain", _COARSER),
    "td_efie_fft": Traits("#CC79A7", "time_domain", _COARSER),
    "td_utd": Traits("#666666"),
}


def traits_of(name: str) -> Traits:
    """A method of another package may have any of them as attributes."""
    if name in _TRAITS:
        return _TRAITS[name]
    method = key_rules(name)
    own = {key: getattr(method, key) for key in Traits._fields if key in dir(method)}
    return Traits(**own)


def trait_of(method: object, key: str) -> str:
    """For programs that read a trait as an attribute of a method."""
    name = next((name for name in method_names() if key_rules(name) is method), None)
    return str(getattr(traits_of(name) if name else Traits(), key))

"""Opens a grid file with pypowsybl, as a bus-breaker network whatever its topology."""

from __future__ import annotations

import functools
import logging
import re
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from flowledger.errors import InputError, Place
from flowledger.grid.heap import frugal_heap
from flowledger.grid.screening import screen

FORMATS = "UCTE-DEF (.uct), CGMES (.zip), XIIDM (.xiidm) or MATPOWER (.mat)"
PLAIN_WORDS = {
    r'For input string: (".*")': r"\1 is not a number",
    r"no such vertex in graph: (.*\S)": r"a branch ends at `\1`, which is not among its nodes",
    r"^java\.lang\.NullPointerException$": "a field that pypowsybl needs is missing or invalid",
    r"\b(?:\w+\.)+\w+Exception: ": "",
}


@functools.cache
def pypowsybl() -> Any:
    """The library, imported on first use."""
    # With no handler, its remark on an extra that we do not use would go to standard error.
    logging.getLogger("powsybl").addHandler(logging.NullHandler())
    with frugal_heap():
        import pypowsybl as library

    # A configuration file in the user's home must not change a result.
    library.set_config_read(False)
    return library


@dataclass(frozen=True)
class Opened:
    """A bus-breaker network, and the names that the file's own topology gave to its buses."""

    network: Any
    source_format: str
    bus_view: Callable[[], dict[str, list[str]]]  # bus-view id: its buses
    # The rest is about the voltage levels that were node-breaker.
    detailed_levels: frozenset[str] = frozenset()
    bus_breaker: dict[str, list[str]] = field(default_factory=dict)  # like `bus_view`
    busbars: dict[str, str] = field(default_factory=dict)  # busbar section id: its bus
    disconnectors: frozenset[str] = frozenset()

    @functools.cached_property
    def buses(self) -> Any:
        """The bus-breaker view, which pypowsybl is slow to list."""
        wanted = ["name", "voltage_level_id", "fictitious_p0"]
        return self.network.get_bus_breaker_view_buses(attributes=wanted)


def open_grid(path: Path, label: str) -> Opened:
    """Loads the file, or says why it cannot be read."""
    if not path.exists():
        raise InputError(Place(label), "The grid file does not exist.", "Correct its path.")
    path = path.absolute()  # pypowsybl keeps the working directory that it was imported in
    screen(path, label)
    try:
        with _alone(path) as file:
            options = {"matpower.import.ignore-base-voltage": "false"}
            return _as_bus_breaker(pypowsybl().network.load(file, options))
    except pypowsybl().PyPowsyblError as error:
        raise InputError(
            Place(label),
            f"The grid file cannot be read: {_true_cause(path, str(error))}",
            f"Correct the file. Grids are read from {FORMATS}.",
        ) from None


@contextmanager
def _alone(path: Path) -> Iterator[Path]:
    """pypowsybl would also read files of a like name, which nothing has screened or hashed."""
    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder) / path.name
        try:
            file.symlink_to(path)
        except OSError:
            shutil.copyfile(path, file)
        yield file


def is_ucte(path: Path) -> bool:
    """By the file itself: an XIIDM file that was made from UCTE-DEF also names that source."""
    names = [path.name]
    if path.suffix.lower() == ".zip":
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
    return any(re.search(r"\.uct(\.(gz|bz2|xz|zst))?$", name.lower()) for name in names)


def _true_cause(path: Path, message: str) -> str:
    """pypowsybl has one message for every file that no importer claims."""
    try:
        with path.open("rb") as file:
            start = file.read(8)
    except IsADirectoryError:
        return "it is a folder that holds no grid model."
    except OSError as error:
        return f"{error.strerror}."
    suffix = path.suffix.lower()
    if not start:
        return "it is empty."
    if suffix == ".zip" and not zipfile.is_zipfile(path):
        return "it is not a zip archive, or is cut short."
    if suffix == ".uct" and not start.startswith(b"##C"):
        return "it does not start with `##C`; a byte-order mark or a line may stand before it."
    if suffix != ".uct" and start.startswith(b"##C"):
        return "it looks like UCTE-DEF, but its name does not end in `.uct`."
    for pattern, plain in PLAIN_WORDS.items():
        message = re.sub(pattern, plain, message)
    return " ".join(message.split()).rstrip(".") + "."


def _as_bus_breaker(network: Any) -> Opened:
    """Makes every switch of a node-breaker level a switch between two buses.

    In node-breaker form pypowsybl disconnects an element by opening breakers of its own choice,
    which can take other elements with it. In bus-breaker form each terminal has a flag.
    """
    kinds = network.get_voltage_levels(attributes=["topology_kind"])["topology_kind"]
    detailed = frozenset(kinds.index[kinds == "NODE_BREAKER"])
    if not detailed:
        return Opened(network, network.source_format, functools.partial(_bus_view, network))
    buses = network.get_bus_breaker_view_buses(attributes=["voltage_level_id"])
    coarse = buses.index[buses["voltage_level_id"].isin(detailed)].tolist()
    switches = network.get_switches(
        attributes=["voltage_level_id", "retained", "open", "kind", "fictitious"]
    )
    inner = switches[switches["voltage_level_id"].isin(detailed) & ~switches["retained"]]
    if len(inner):
        network.update_switches(id=inner.index.tolist(), retained=[True] * len(inner))
    ends = network.get_switches(attributes=["bus_breaker_bus1_id", "bus_breaker_bus2_id"])
    joined = _joined(coarse, ends.loc[inner.index[~inner["open"]]].to_numpy().tolist())
    sections = network.get_busbar_sections(attributes=["bus_breaker_bus_id"])
    is_disconnector = (switches["kind"] == "DISCONNECTOR") & ~switches["fictitious"].astype(bool)
    return Opened(
        network=_exported(network),
        source_format=network.source_format,
        bus_view=_bus_view(network).copy,
        detailed_levels=detailed,
        bus_breaker=joined,
        busbars=sections["bus_breaker_bus_id"].to_dict(),
        disconnectors=frozenset(switches.index[is_disconnector]),
    )


def _bus_view(network: Any) -> dict[str, list[str]]:
    members: dict[str, list[str]] = {}
    merged = network.get_bus_breaker_view_buses(attributes=["bus_id"])["bus_id"]
    for bus, view in zip(merged.index.tolist(), merged.tolist(), strict=True):
        if view:
            members.setdefault(view, []).append(bus)
    return members


def _joined(buses: list[str], links: list[list[str]]) -> dict[str, list[str]]:
    """Each of `buses` with all that `links` join to it."""
    neighbours: dict[str, list[str]] = {}
    for one, other in links:
        neighbours.setdefault(one, []).append(other)
        neighbours.setdefault(other, []).append(one)
    groups = {bus: [bus] for bus in buses}
    for group in groups.values():
        for member in group:
            group.extend(set(neighbours.get(member, ())).difference(group))
    return groups


def _exported(network: Any) -> Any:
    library = pypowsybl()
    options = {"iidm.export.xml.topology-level": "BUS_BREAKER"}
    try:
        text = network.save_to_string("XIIDM", options)
    except library.PyPowsyblError:
        # The export refuses a regulation that points at a busbar section, which it drops.
        marked = _busbars_as_empty_loads(network.save_to_string("XIIDM"))
        text = library.network.load_from_string("grid.xiidm", marked).save_to_string(
            "XIIDM", options
        )
    return library.network.load_from_string("grid.xiidm", text)


def _busbars_as_empty_loads(xiidm: str) -> str:
    """Rewrites pypowsybl's own export, never a user's file."""
    root = ElementTree.fromstring(xiidm)
    replaced = set()
    for level in root.findall(".//{*}voltageLevel"):
        for topology in level.findall("{*}nodeBreakerTopology"):
            for section in topology.findall("{*}busbarSection"):
                topology.remove(section)
                replaced.add(section.attrib["id"])
                ElementTree.SubElement(
                    level,
                    section.tag.replace("}busbarSection", "}load"),
                    id=section.attrib["id"],
                    node=section.attrib["node"],
                    fictitious="true",
                    loadType="FICTITIOUS",
                    p0="0",
                    q0="0",
                )
    for parent in (root, *root.findall("{*}network")):
        for extension in parent.findall("{*}extension"):
            if extension.attrib["id"] in replaced:
                parent.remove(extension)
    return ElementTree.tostring(root, encoding="unicode")

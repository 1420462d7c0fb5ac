"""A study's tables as one plant with everything on, and the terms that it is judged by.

Errors here name the key. The caller adds the file.
"""

import cmath

from harmsim.circuit import topology
from harmsim.circuit.case import Case
from harmsim.circuit.elements import Branch, Bus, Link, Load
from harmsim.circuit.kinds import Site, build_branch
from harmsim.circuit.plant import Plant
from harmsim.circuit.units import PHASE_V_PER_KV
from harmsim.errors import InputError
from harmsim.study.design_tables import check_ratings
from harmsim.study.links import build_line, build_transformer
from harmsim.study.loads import build_generator, build_load, fundamental_a
from harmsim.study.names import Names, resolved
from harmsim.study.schema import ELEMENTS, StudyFile
from harmsim.study.sources import Sources
from harmsim.study.supply import build_supply, short_circuit_a
from harmsim.study.terms import build_terms


class PlantBuilder:
    def __init__(self, study: StudyFile, sources: Sources) -> None:
        self.study, self.sources, self.names = study, sources, Names()
        self.supply = build_supply(study.supply, sources)
        self.omega_rad_s = study.supply.omega_rad_s
        self.pcc = Bus(study.supply.bus, study.supply.nominal_v)
        self.buses, self.bus_tables = {self.pcc.name: self.pcc}, Names()
        for where, table in study.listed("bus"):
            self.bus_tables.claim(table.name, where)
            bus = Bus(table.name, table.voltage_kv * PHASE_V_PER_KV)
            if abs(self.buses.setdefault(bus.name, bus).nominal_v / bus.nominal_v - 1) > 1e-3:
                raise InputError(
                    f"{where}.name: {bus.name!r} is repeated: it is the supply's bus, at "
                    f"{self.pcc.nominal_kv:g} kV. Give this one its own name"
                )
        for kind in ELEMENTS:
            for where, table in study.listed(kind):
                self.names.claim(table.name, where)
        self.drawn = [
            sources.of_load(table, self.bus_of(table.bus, where).nominal_v, where)
            for where, table in study.listed("load")
        ]

    def bus_of(self, name: str | None, where: str) -> Bus:
        return self.buses[resolved(name, self.buses, "bus", f"{where}.bus")] if name else self.pcc

    def _links(self) -> list[Link]:
        study = self.study
        highest_order = max(
            (
                *self.supply.volts,
                *(h.order for table in study.load for h in table.harmonics),
                *(order for amps in self.drawn for order in amps.phasors),
            ),
            default=1,
        )
        links: list[Link] = [
            build_transformer(table, self.buses, self.omega_rad_s, where)
            for where, table in study.listed("transformer")
        ]
        links += [
            build_line(table, self.buses, self.omega_rad_s, highest_order, where)
            for where, table in study.listed("line")
        ]
        live = topology.reached([self.pcc.name], links)
        for name in (name for name in self.buses if name not in live):
            raise InputError(
                f"{self.bus_tables[name]}: nothing joins {name!r} to the supply's bus, "
                f"{self.pcc.name!r}. Add the [[line]] or [[transformer]] that feeds it, or "
                "remove it"
            )
        return links

    def _demand_a(self, default_a: float | None) -> float:
        study, total_a, size_a = self.study, 0j, 0.0
        if demand_a := study.limits.demand_a or default_a:
            return demand_a
        for (where, table), drawn in zip(study.listed("load"), self.drawn, strict=True):
            bus = self.bus_of(table.bus, where)
            amps, ratio = fundamental_a(table, bus, drawn), bus.nominal_v / self.pcc.nominal_v
            if table.demand_a and len(study.load) == 1:
                return table.demand_a * ratio
            amps = cmath.rect(table.demand_a, cmath.phase(amps)) if table.demand_a else amps
            total_a, size_a = total_a + amps * ratio, size_a + abs(amps) * ratio
        if abs(total_a) > 1e-9 * size_a:
            return abs(total_a)
        if study.rectifier:  # the bridge is the only load
            phase_v = self.bus_of(study.rectifier.bus, "rectifier").nominal_v
            return study.rectifier.ideal_line_a(phase_v) * (phase_v / self.pcc.nominal_v)
        raise InputError(
            f"{'limits' if study.lists_loads else 'load'}.demand_a: the load draws no fundamental "
            "current, so the limits have no base. Give demand_a, the maximum demand current"
        )

    def _loads(self, links: list[Link], demand_a: float) -> list[Load]:
        loads, neutrals = [], topology.with_neutral(self.pcc.name, links)
        for (where, table), amps in zip(self.study.listed("load"), self.drawn, strict=True):
            bus = self.bus_of(table.bus, where)
            if table.wires == 4 and bus.name not in neutrals:
                raise InputError(
                    f"{where}.wires: a four-wire load needs a neutral path, and {bus.name!r} has "
                    "none. Feed it from a grounded winding, such as Dyn1's, or give wires = 3"
                )
            base_a = abs(fundamental_a(table, bus, amps))
            if len(self.study.load) == 1:
                base_a = demand_a * (self.pcc.nominal_v / bus.nominal_v)
            base_a = table.demand_a or base_a
            if not base_a and any(h.percent for h in table.harmonics):
                raise InputError(
                    f"{where}.demand_a: this load draws no fundamental current, so the percents of "
                    "its harmonics have no base. Give it demand_a, or give them in rms_a"
                )
            has_neutral = table.wires == 4 if table.wires else bus.name in neutrals
            loads.append(build_load(table, bus, has_neutral, self.omega_rad_s, amps, base_a))
        return loads + [
            build_generator(table, self.bus_of(table.bus, where), self.omega_rad_s)
            for where, table in self.study.listed("generator")
        ]

    def _banks(self) -> list[Branch]:
        banks = []
        for where, table in self.study.listed("bank"):
            bus = self.bus_of(table.bus, where)
            site = Site(bus.name, bus.nominal_kv, self.omega_rad_s)
            banks.append(build_branch(table.given(), site, table.name))
            check_ratings(table.given(), banks[-1], where)
        return banks

    def whole(self, default_demand_a: float | None = None) -> Case:
        study, links, demand_a = self.study, self._links(), self._demand_a(default_demand_a)
        plant = Plant(
            study.supply.frequency_hz,
            tuple(self.buses.values()),
            self.supply,
            demand_a,
            tuple(links),
            tuple(self._loads(links, demand_a)),
            tuple(self._banks()),
            study.supply.load_flow,
        )
        return Case(None, plant, build_terms(study, plant, short_circuit_a(study.supply)))

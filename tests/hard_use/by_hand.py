"""A generation worked out from the documented equations and a scenario's raw keys.

The engines share the code that reads keys into numbers, so they could all share a misreading.
This shares nothing with them.
"""

import datetime
import itertools

import numpy as np

from tests.hard_use.mixing import FIRST_DAY

CASES = {1: "before", 2: "after", 3: "after", 4: "before"}


def ratio(part, whole, otherwise=0.0):
    return np.where(whole > 0, part / np.where(whole > 0, whole, 1), otherwise)


class ByHand:
    """Holds a number for each patch; for a host, one for each genotype too."""

    def __init__(self, mixer):
        self.mixer, self.keys, self.step = mixer, mixer.keys, 0
        self.cells = [tuple(cell) for cell in np.argwhere(mixer.patches).tolist()]
        self.days = self._days_of_steps() if mixer.has_weather else None
        self.hosts, self.enemies = {}, {}
        for name, host in self.keys["hosts"].items():
            p = self.value(host.get("resistance", {}).get("frequency", 0))
            genotypes = np.array([(1 - p) ** 2, 2 * p * (1 - p), p**2])
            self.hosts[name] = self.value(host["initial"]) * genotypes
        for name, enemy in self.keys["parasitoids"].items():
            self.enemies[name] = self.value(enemy["initial"])

    def value(self, form, species=None, otherwise=None):
        match form:
            case {"by_species": each}:
                return self.value(each.get(species, otherwise))
            case None:
                return None
            case {"product": factors}:
                return np.prod([self.value(factor) for factor in factors], axis=0)
        return np.array([float(self._on_patch(form, cell)) for cell in self.cells])

    def _on_patch(self, form, cell):
        match form:
            case {"cosine": wave}:
                angle = 2 * np.pi * self.step / wave["period"]
                return wave["mean"] + wave["amplitude"] * np.cos(angle)
            case {"series": {"file": name}}:
                return self.mixer.tables[name][self.step]
            case {"uniform": {"low": number}} | {"normal": {"mean": number}}:
                return number
            case {"at": places, "value": number}:
                listed = list(cell) in places or f"n{cell[0]}" in places
                return number if listed else form["elsewhere"]
            case {"by_class": each}:
                return each.get(str(self.mixer.classes[cell]), form["elsewhere"])
            case {"raster": name}:
                number = self.mixer.tables[name][cell]
                return form["elsewhere"] if number == -1 else number
            case {"thermal": {"min": low, "max": high}}:
                # The peak is where the derivative of the curve's logarithm is 0.
                best = np.roots([-5, 4 * high + 3 * low, -2 * low * high]).max()
                days = np.clip([best, *self.days[self.step]], low, high)
                curve = np.maximum(0, days * (days - low) * np.sqrt(high - days))
                return curve[1:].mean() / curve[0]
        return form

    def _days_of_steps(self):
        weather = self.keys["weather"]
        self.date = weather.get("start", FIRST_DAY)
        steps, days, heat = [], [], 0
        for mean in self.mixer.tables["weather"][(self.date - FIRST_DAY).days :]:
            days.append(mean + weather.get("warming", 0))
            need = weather.get("degree_days", {}).get("per_generation") or weather["days_per_step"]
            heat += max(0, days[-1] - 10) if "degree_days" in weather else 1
            if heat >= need:
                steps, days, heat = [*steps, days], [], heat - need
        return steps

    def take_step(self):
        """Returns the row of the series."""
        self.parasitized = {name: {} for name in self.hosts}
        self.rivals = dict.fromkeys(self.hosts, 0.0)
        self.acted, self.spent = {}, 0.0
        self._control("before-dispersal")
        for group, stocks in (("hosts", self.hosts), ("parasitoids", self.enemies)):
            for name in stocks:
                stocks[name] = self._dispersed(stocks[name], self.keys[group][name])
        self._control("after-dispersal")
        offspring = {name: self._offspring(name) for name in self.hosts}
        self._control("before-parasitism")
        self._parasitize()
        self._control("after-parasitism")
        self._reproduce(offspring)
        row = self._census()
        if self.days:
            row["date"] = self.date = self.date + datetime.timedelta(len(self.days[self.step]))
        self.step += 1
        return row

    def _dispersed(self, stock, species):
        if "dispersal" not in species:
            return stock
        leaving = stock * self.value(species["dispersal"]["fraction"])
        count = len(self.cells)
        if species["dispersal"]["kernel"] == "global":
            shares = np.full((count, count), 1 / count)
        else:
            shares = self._on_lattice() if self.mixer.edges is None else self._on_network()
        return stock - leaving + leaving @ shares

    def _on_lattice(self):
        space, shape = self.keys["space"], self.mixer.patches.shape
        ways = [way for way in itertools.product((-1, 0, 1), repeat=2) if any(way)]
        if "neighborhood" in space:
            ways = [way for way in ways if not all(way)]
        shares = np.zeros((len(self.cells),) * 2)
        for (home, cell), way in itertools.product(enumerate(self.cells), ways):
            aim = np.add(cell, way)
            aim = tuple(aim % shape if space.get("boundary") == "periodic" else aim)
            if aim in self.cells:
                shares[home, self.cells.index(aim)] += 1 / len(ways)
            elif space.get("boundary") != "absorbing":
                shares[home, home] += 1 / len(ways)
        return shares

    def _on_network(self):
        weights = np.zeros((len(self.cells),) * 2)
        for a, b, weight in self.mixer.edges:
            weights[a, b] += weight
            if a != b and not self.keys["space"]["directed"]:
                weights[b, a] += weight
        return ratio(weights, weights.sum(axis=1, keepdims=True), np.eye(len(weights)))

    def _control(self, timing):
        for name, control in self.keys["controls"].items():
            if timing == (control.get("timing") or f"{CASES[control['case']]}-parasitism"):
                self.acted[name] = self._where(control)
                self._treat(name, control, self.acted[name])

    def _where(self, control):
        start, step = control.get("start", 0), self.step
        calendar = range(start, control.get("stop", step) + 1, control.get("every", 1))
        where = np.full(len(self.cells), step in control.get("at", calendar))
        if "classes" in control:
            where &= np.isin(self.mixer.classes[self.mixer.patches], control["classes"])
        living = sum(
            (stock + sum(self.parasitized[name].values())).sum(axis=0)
            for name, stock in self.hosts.items()
            if name == control.get("watch", name)
        )
        excess = living - self.value(control.get("threshold", 0))
        return where & ((excess if control["scope"] == "patch" else excess[where].sum()) >= 0)

    def _treat(self, name, control, where):
        def given(key, species, otherwise):
            number = self.value(control.get(key, otherwise), species, otherwise)
            return np.where(where, number, otherwise)

        released = 0
        for host in self.hosts:
            resistance = self.keys["hosts"][host].get("resistance", {"against": []})
            protection = self._expressed(resistance, "protection", 1)
            protection *= name in resistance.get("against", [name])
            healthy = given("host_survival", host, 1)
            sick = healthy if control.get("case") == 3 else given("parasitized_survival", host, 1)
            self.hosts[host] = self.hosts[host] * (healthy + protection * (1 - healthy))
            for stock in self.parasitized[host].values():
                stock *= sick + protection * (1 - sick)
            self.rivals[host] += given("sterile", host, 0) * given("competitiveness", host, 1)
            released += given("sterile", host, 0)
        for enemy, stock in self.enemies.items():
            release = given("release", enemy, 0)
            self.enemies[enemy] = stock * given("parasitoid_survival", enemy, 1) + release
            released += release
        self.spent += (given("cost", None, 0) + given("release_cost", None, 0) * released).sum()

    def _expressed(self, resistance, key, otherwise):
        full = self.value(resistance.get(key, otherwise))
        return np.array([0 * full, self.value(resistance.get("dominance", 0.5)) * full, full])

    def _offspring(self, name):
        growth, hosts = self.keys["hosts"][name]["growth"], self.hosts[name].sum(axis=0)
        given = {key: self.value(form) for key, form in growth.items() if key != "model"}
        if growth["model"] == "prout-mcchesney":
            decline = given["fecundity_decline"] + given["survival_decline"]
            return given["fecundity"] * given["survival"] * np.exp(-decline * hosts) / 2
        factor = given["factor"] if "factor" in given else np.exp(given["rate"])
        capacity, b = given.get("capacity", np.inf), given.get("exponent", 1)
        crowding, most = ratio(hosts, capacity), np.maximum(factor, 1)
        share = {
            "exponential": 1,
            "logistic": np.maximum(0, 1 - crowding),
            "ricker": most**-crowding,
            "hassell": (1 + (most ** (1 / b) - 1) * crowding) ** -b,
        }[growth["model"]]
        return factor * share * (capacity > 0)

    def _parasitize(self):
        hazards = {name: self._hazards(name) for name in self.enemies}
        for host, stock in self.hosts.items():
            each = {enemy: of[host] for enemy, of in hazards.items() if host in of}
            total = sum(each.values())
            self.hosts[host] = stock * np.exp(-total)
            for enemy, hazard in each.items():
                self.parasitized[host][enemy] = stock * -np.expm1(-total) * ratio(hazard, total)

    def _hazards(self, enemy):
        attack = self.keys["parasitoids"][enemy]["attack"]
        rates = {host: self.value(attack["rate"], host) for host in self.hosts}
        rates = {host: rate for host, rate in rates.items() if rate is not None}
        hosts = {host: self.hosts[host].sum(axis=0) for host in rates}
        liking = {host: hosts[host] ** self.value(attack.get("switching", 0)) for host in rates}
        busy = 0
        for host, density in hosts.items():
            if attack.get("type") == 3:
                saturation = self.value(attack.get("saturation", 0), host, 0)
                rates[host] *= density / (1 + saturation * density)
            rates[host] *= ratio(len(rates) * liking[host], sum(liking.values()), 1)
            busy += rates[host] * self.value(attack.get("handling_time", 0), host, 0) * density
        hazards = {}
        for host, rate in rates.items():
            risk = rate * self.enemies[enemy] / (1 + busy)
            k = self.value(attack.get("aggregation"), host)
            hazards[host] = risk if k is None else k * np.log1p(risk / k)
        return hazards

    def _reproduce(self, offspring):
        for name, stock in self.hosts.items():
            resistance, healthy = self.keys["hosts"][name].get("resistance", {}), stock.sum(axis=0)
            parents = stock * (1 - self._expressed(resistance, "cost", 0))
            p = ratio(parents[2] + parents[1] / 2, parents.sum(axis=0))
            q = ratio(parents[0] + parents[1] / 2, parents.sum(axis=0))
            fertile = ratio(healthy, healthy + self.rivals[name])
            young = offspring[name] * fertile * parents.sum(axis=0)
            self.hosts[name] = young * np.array([q * q, 2 * p * q, p * p])
        for name, enemy in self.keys["parasitoids"].items():
            self.enemies[name] = self.enemies[name] * self.value(enemy.get("survival", 0)) + sum(
                self.value(enemy.get("conversion", 1), host, 1) * of[name].sum(axis=0)
                for host, of in self.parasitized.items()
                if name in of
            )

    def _census(self):
        row = {}
        for group, stocks in (("hosts", self.hosts), ("parasitoids", self.enemies)):
            for name, stock in stocks.items():
                species, density = self.keys[group][name], np.atleast_2d(stock).sum(axis=0)
                stock *= density >= self.value(species.get("extinct_below", 0))
                row[name] = stock.sum() / len(self.cells)
                if "resistance" in species:
                    alleles = stock[2].sum() + stock[1].sum() / 2
                    row[f"{name}_resistance"] = ratio(alleles, stock.sum(), np.nan)
        row["treated"] = np.any([*self.acted.values()], axis=0).mean()
        row |= {f"treated_{name}": where.mean() for name, where in self.acted.items()}
        return row | (self._money(self.keys["economics"]) if "economics" in self.keys else {})

    def _money(self, economics):
        hosts = {name: stock.sum(axis=0) for name, stock in self.hosts.items()}
        crop = self.value(economics.get("crop_value", 1)) > 0
        damage = sum(self.value(economics["loss_per_host"], h, 0) * hosts[h] for h in hosts)
        loss = self.value(economics.get("crop_value", 0)) * np.minimum(1, damage)
        totals = {"cost": self.spent, "loss": loss.sum()}
        match economics.get("injury_level"):
            case None:
                pass
            case {"by_species": levels}:
                above = [hosts[name] > self.value(level) for name, level in levels.items()]
                totals["above_injury"] = np.any(above, axis=0)[crop].sum()
            case level:
                totals["above_injury"] = (sum(hosts.values()) > self.value(level))[crop].sum()
        return {name: ratio(total, crop.sum(), np.nan) for name, total in totals.items()}

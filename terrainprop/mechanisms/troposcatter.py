"""Power that the troposphere scatters over the horizon, and absorption by its gases."""

from terrainprop.mechanisms.contract import Mechanism, Path, Solve
from terrainprop.mechanisms.levels import Levels
from terrainprop.methods.table import method_named
from terrainprop.problem.scatter import gas_db_per_km, troposcatter_db
from terrainprop.scenario import Scenario


class Troposcatter(Mechanism):
    def applies(self, scenario: Scenario) -> bool:
        return bool(scenario.troposcatter) and not method_named(scenario.method).includes_scatter

    def on_path(self, path: Path, solve: Solve) -> Levels:
        problem, receivers = path.problem, path.receivers
        scatter_db = troposcatter_db(problem, receivers)
        direct_km = problem.range_to(receivers.x_m, receivers.z_m) / 1000
        gas_db = gas_db_per_km(problem.frequency_hz) * direct_km
        levels = solve(path.beside(scatter_db - gas_db)).attenuated(gas_db).plus(scatter_db)
        return levels.naming(scatter_loss_db=scatter_db, gas_loss_db=gas_db)

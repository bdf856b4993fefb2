"""A method of another package with a variable of its own, which `auto` may choose."""

import numpy as np

from terrainprop.methods.contract import Cost, Field, Loss, Method, Size
from terrainprop.variables import declare

declare("wet_db", "dB", "absorption by rain", average="plain")


class Rainy(Method):
    """Free space, less 1 dB a kilometre."""

    reads, fades, gain_db = frozenset({"area", "tolerance_db"}), False, 0.0

    def cost(self, problem, receivers, threads):
        return Cost(Size(receivers.result_bytes(), 1e-9))

    def field(self, problem, shared, receivers, workers):
        rain_db = receivers.x_m / 1000
        loss_db = problem.free_space_db(receivers) + rain_db - self.gain_db
        return Loss(loss_db, outputs={"wet_db": rain_db})


class Vacuum(Rainy):
    floor_db = -300.0

    def field(self, problem, shared, receivers, workers):
        return Field(problem.free_field(receivers) + 0j, np.zeros(len(receivers)))


RAINY, VACUUM = Rainy(), Vacuum()

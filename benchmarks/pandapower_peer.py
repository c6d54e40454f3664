"""pandapower's side of the DC benchmark. It answers in the file that holds the question.

It is a script of its own because pandapower needs an older pandas, and so another environment.
"""

import sys
import time

import numpy as np
import pandapower
from pandapower.pypower.idx_brch import branch_cols
from pandapower.pypower.makeBdc import makeBdc
from pandapower.pypower.makePTDF import makePTDF

question = dict(np.load(sys.argv[1]))
bus, gen, base_mva = question["bus"], question["gen"], question["base_mva"]
branch = np.zeros((len(question["branch"]), branch_cols))
branch[:, :13] = question["branch"][:, :13]
position = {number: at for at, number in enumerate(bus[:, 0])}
branch[:, :2] = np.vectorize(position.get)(branch[:, :2])
made = np.bincount([position[number] for number in gen[:, 0]], gen[:, 1], len(bus))
bus[:, 0] = np.arange(len(bus))

start = time.process_time()
used = np.unique(question["pairs"])
nodal = makePTDF(base_mva, bus, branch, using_sparse_solver=True, branch_id=used, reduced=True)
at_bus, on_branch = makeBdc(bus, branch)[2:4]
flows = nodal @ (made - bus[:, 2] - base_mva * at_bus.real) + base_mva * on_branch.real[used]
base = np.column_stack([nodal @ question["keys"], flows])
watched, lost = used.searchsorted(question["pairs"]).T
one, other = branch[used[lost], :2].astype(int).T
detour = 1 - (nodal[lost, one] - nodal[lost, other])
splits = detour < 1e-9
share = (nodal[watched, one] - nodal[watched, other]) / np.where(splits, np.inf, detour)
after = base[watched] + share[:, None] * base[lost]
seconds = time.process_time() - start

np.savez(sys.argv[1], ptdf=after[:, :-1], flows=after[:, -1], splits=splits, seconds=seconds)
print(pandapower.__version__)

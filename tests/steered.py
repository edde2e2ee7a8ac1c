"""Runs whose clients, and which themselves, are killed at random while orders are in flight."""

import multiprocessing
import time
from collections import Counter
from contextlib import suppress
from itertools import count
from random import Random

import campaigns
from labemf import runs
from labemf.acquisition import Journal, events
from labemf.errors import InputError, RunStopped
from labemf.live import states
from rehearsing import SHORT, simulated, write

KILLS, CLIENTS = 3, 2


def give_orders(folder, name, seed):
    """Each has a text of its own, which goes into a file once the run has said that it took it."""
    random = Random(seed)
    for number in count():
        text = f"{name}-{number}"
        orders = [("note", text), ("set", "max_wait_min=59"), ("skip", "")]
        order, value = random.choices(orders, [10, 5, 1])[0]
        seen = states.published(folder / "run")
        if seen and seen.is_live:
            with suppress(InputError, RunStopped):
                runs.tell(folder / "run", order, value, reason=text, seen=seen)
                with (folder / "taken").open("a", encoding="utf-8") as file:
                    print(text, file=file)
        time.sleep(0.01)


def steered_run(folder, seed):
    """Raises if an order was doubled or lost, or an addition doubled. Returns orders and kills."""
    random, context = Random(seed), multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["steered"])
    names, kills = count(), Counter()

    def client():
        name = next(names)
        process = context.Process(target=give_orders, args=(folder, name, f"{seed} {name}"))
        process.start()
        return process

    protocol = write(folder, SHORT.replace("interval_s = 10", "interval_s = 30"))
    (folder / "taken").touch()
    with simulated(protocol, seed=seed, doser=campaigns.DOSERS[seed % 3]) as sim:
        write(folder, sim.serve_clock_and_operator(), "bench.toml")
        clients = [client() for _ in range(CLIENTS)]
        try:
            for attempt in range(KILLS + 1):
                run = context.Process(target=campaigns.go_on, args=(folder,))
                run.start()
                while run.is_alive():
                    run.join(random.uniform(0.05, 0.4))
                    in_flight = any((folder / "run" / "orders").glob("*.order"))
                    if attempt < KILLS and in_flight and random.random() < 0.6:
                        kills["run"] += run.is_alive()
                        run.kill()
                        run.join()
                    elif in_flight:
                        kills["client"] += 1
                        (killed := clients.pop(0)).kill()
                        killed.join()
                        clients.append(client())
        finally:
            for process in clients:
                process.kill()
                process.join()
        return judged(folder, sim), kills


def judged(folder, sim):
    with Journal.open(folder / "run") as journal:
        records, progress = journal.records(), journal.progress()
    assert progress.complete, runs.analyse(folder / "run").stop_reason
    done = Counter(one.text for one in records if isinstance(one, events.Noted))
    done.update(r.reason for r in records if isinstance(r, events.Adjusted | events.Replanned))
    assert set(done.values()) <= {1}
    assert set((folder / "taken").read_text(encoding="utf-8").split()) <= done.keys()
    pours = [pour for filling in progress.fillings for pour in filling.pours[1:]]
    poured_mL = [pour.amount for pour in pours]
    assert abs(sum(sim.ledger) - sum(poured_mL)) < 0.5, (sim.ledger, poured_mL)
    for one in progress.measured.values():  # a doubled addition would show here
        for salt, planned in one.step.molality.items():
            assert abs(one.point.molality[salt] - planned) < 0.003
    assert not any(isinstance(one, events.Doubted) for one in records)
    return len(done)

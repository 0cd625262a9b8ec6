"""Running a fit's chains side by side."""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from rankmix.sampler.compiled.cores import usable_cores

ForEachChain = Callable[[Callable[[int], None]], None]


@contextmanager
def chain_threads(chains: int, threads: int | None) -> Iterator[ForEachChain]:
    """Gives a function that calls its argument once for each chain, and waits for them all."""
    helpers = min(chains, threads or usable_cores()) - 1
    with ThreadPoolExecutor(max(helpers, 1), "rankmix-chain") as pool:

        def for_each_chain(work: Callable[[int], None]) -> None:
            waiting = iter(range(chains))

            def drain() -> None:
                for chain in waiting:
                    work(chain)

            # The caller works too, so a helper that is slow to wake holds nothing up.
            futures = [pool.submit(drain) for _ in range(helpers)]
            drain()
            for future in futures:
                if not future.cancel():
                    future.result()

        yield for_each_chain

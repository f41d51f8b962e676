"""Objects, dictionaries, generators and strings. Usage: python3 routes.py ROUNDS"""

import sys

SIDE = 40
Place = tuple[int, int]


class Maze:
    def __init__(self, seed: int) -> None:
        self.open = {(x, y) for x in range(SIDE) for y in range(SIDE)
                     if (x * x * 7 + y * y * y + x * y * seed) % 11 > 1}

    def neighbours(self, place: Place) -> list[Place]:
        x, y = place
        return [to for to in ((x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)) if to in self.open]

    def distances(self, start: Place) -> dict[Place, int]:
        found, queue = {start: 0}, [start]
        for place in queue:
            for to in self.neighbours(place):
                if to not in found:
                    found[to] = found[place] + 1
                    queue.append(to)
        return found


def score(seed: int) -> int:
    found = Maze(seed).distances((SIDE // 2, SIDE // 2))
    report = sorted(f"{steps:03}:{x},{y}" for (x, y), steps in found.items())
    return sum(int(line.split(":")[0]) for line in report)


print(sum(score(seed) for seed in range(int(sys.argv[1]))))

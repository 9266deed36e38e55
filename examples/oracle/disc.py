"""A sepopt oracle in Python: the variables x and y lie in the unit disc."""

import json
import math
import sys


def main() -> None:
    names: list[str] = json.loads(sys.stdin.readline())["variables"]
    index: list[int] = [names.index("x"), names.index("y")]
    for line in sys.stdin:
        question = json.loads(line)
        point: list[float] = [question["x"][i] for i in index]
        norm: float = math.hypot(*point)
        cuts: list[dict[str, object]] = []
        if norm > 1 + 1e-9:  # the tangent nearest to the point
            cuts.append({"index": index, "coef": [-v / norm for v in point], "rhs": -1, "tag": "disc"})
        print(json.dumps({"id": question["id"], "cuts": cuts}), flush=True)


if __name__ == "__main__":
    main()

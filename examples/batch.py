"""What does one more car buy? Solves the example town for several quotas at once."""

from pathlib import Path

import mctp

town = mctp.read(Path(__file__).with_name("town.csv"), radius=150)
quotas = [2, 3, 4, 5, 500]  # The last has more cars than there are stops to make.
results = mctp.solve_many([town.replace(vehicles=cars) for cars in quotas], iterations=2000)

for cars, result in zip(quotas, results, strict=True):
    if isinstance(result, mctp.Plan):
        print(
            f"{cars} cars: {result.cost:,.0f} m in all, and the longest route is {max(result.lengths):,.0f} m"
        )
    else:
        print(f"{cars} cars: {result}")

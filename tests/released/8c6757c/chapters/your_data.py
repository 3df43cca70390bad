file = "example_plate.csv"
# Rates per cell and unit of time. The same "fit NAME" shares one unknown rate.
events = {
    "SC -> SC + SC": "fit division",
    "NSC -> NSC + NSC": "fit division",
    "SC -> NSC": "fit",
    "NSC -> SC": "fit",
}
time_unit = "day"
doubling_time = 2.5
doubling_time_sd = 0.1
noise_sd = "fit"  # or the SD between measurements of one sample
harvested = False  # True if each time has wells of its own
reading = {}  # what an error asks for, such as {"sheet": "Plate 2"}
output = None  # a name such as "sizes.csv", to save the result
# end of parameters

import cellsize_lib as cs
from cellsize_lib import _book as book
from cellsize_lib._book import example

book.setup()
model = cs.Model(
    events,
    time_unit=time_unit,
    doubling_time=doubling_time,
    doubling_time_sd=doubling_time_sd,
)
data = cs.read_fractions(example.locate(file), model, **reading)
print(*data.notes)

cs.plots.fractions(data)
book.show()

if isinstance(data, cs.Fractions) and data.followed and not harvested:
    estimate = cs.trajectory(model, data, noise_sd=noise_sd)
else:
    if noise_sd == "fit":
        print("Calibrated SOM cannot fit noise, so the size may be too small.")
    known_noise = 0 if noise_sd == "fit" else noise_sd
    estimate = cs.calibrated_som(
        model, data, pooled=True, harvested=harvested, noise_sd=known_noise
    )
print(
    *estimate.notes[1:], *(f"Warning: {w}" for w in estimate.warnings), sep="\n"
)

estimate.plot()
book.show()

results = estimate.to_frame()
book.table(results)
if output:
    results.to_csv(output, index=False, mode="x")  # never overwrites

print(f"true size on the last day: {example.truth().mean_size[-1]:.0f}")
print(f"interval: {estimate.lower[-1]:.0f} to {estimate.upper[-1]:.0f}")

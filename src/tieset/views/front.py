"""The cost-reliability front as a plot."""

from matplotlib.figure import Figure

from tieset.design.optimum import Optimum
from tieset.views.style import PALETTE, styled


def front_figure(result: Optimum) -> Figure:
    """The chance of failure falls by orders of magnitude, so that is what the axis shows."""
    front, resource = result.front or (), result.minimized
    lasting = result.judged_by == "reliability"
    downs = [point.down for point in front]
    with styled():
        figure = Figure(figsize=(6.4, 4))
        axes = figure.add_subplot()
        amounts = [point.used[resource] for point in front]
        axes.step(
            amounts, downs, "o-", where="post", markersize=3, label="Best for its " + resource
        )
        own = result.unreliability if lasting else result.unavailability
        axes.plot(result.used[resource], own or 0, "D", color=PALETTE[1], label="This design")
        if result.target:
            axes.axhline(1 - result.target, color=PALETTE[2], linestyle="--", label="Target")
        if all(downs):
            axes.set_yscale("log")
            axes.yaxis.set_major_formatter("{x:g}")
            wide = max(downs) > 20 * min(downs)
            axes.yaxis.set_minor_formatter(lambda value, _: "" if wide else f"{value:g}")
        axes.set_xlabel(resource.replace("_", " ").capitalize())
        axes.set_ylabel("Unreliability" if lasting else "Unavailability")
        axes.legend()
    return figure

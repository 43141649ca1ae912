"""How to read the tables: the marks on the months, and the workbook's last sheet."""

MARKS = {"anticipated": "a", "forecast": "f", "filled": "h"}
LOG_GROWTH = (
    "Growth is percent at an annual rate. Log growth is 400 times the quarter's change in the logarithm: it is close "
    "to growth, and it is what the model weights and adds up."
)
STATUSES = (
    "A month without a mark is data. One marked a is anticipated: not yet published, but inferred from other data "
    "that are out for that month. One marked f is forecast, and one marked h rests on a filled hole in the data."
)
RELEASE_DAYS = (
    "A month's release is the last that it rests on or, if it is forecast, the first that is due. A day with ~ "
    "is by the release's usual rule, since the store lacks its real date, and can be a few days off."
)
NOTES = {
    "What this is": [
        "A nowcast of real GDP growth by gdpnow, an open implementation of GDPNow. It is not the Atlanta Fed's figure.",
        "To trace a component, click its name in the Summary and read down from its Blend: the parts, their "
        "equations, the monthly inputs, and the published series behind them.",
    ],
    "Where formulas stop and the model's values begin": [
        "Black figures are live formulas. They lead from the monthly inputs to their quarterly means, and on through "
        "the bridge equations, the parts' shares, the blend and the chain weighting to the Summary. Exports and "
        "imports start a step earlier, from dollars and prices, where the store has those.",
        "Blue figures are values that the model computed or read: the monthly inputs, with their anticipated and "
        "forecast months; coefficients, shares and blend weights; the quarterly BVARs' forecasts of growth and "
        "prices; inventories that have no monthly model, and their residual of chain weighting; the factor; all "
        "earlier nowcasts; and the pooled figure, the house view and the whole Outlook. Sentences are fixed text.",
        "Shown for reference, and feeding no other table, are the published series, the prices (except those of "
        "trade), the factor, and inventories' book values and valuation adjustments.",
        "Type over a month of a monthly input, a coefficient or a weight, and GDP follows. Nothing is estimated "
        "again, and later months keep their levels. For the model's whole response, use `gdpnow scenario`.",
    ],
    "Units and marks": [
        LOG_GROWTH,
        STATUSES,
        "A series such as dollars over a price index has a meaning only in its growth. It is shown as an index, or on "
        "its own arbitrary scale if an equation combines it with others.",
        RELEASE_DAYS,
    ],
}

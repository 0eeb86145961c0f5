// The tariff of the parking lots, as the page states it. Stays are in minutes, and fees in dollars.

fn fee(lot, minutes) {
    let days = minutes / 1440;
    let rest = minutes % 1440;
    switch lot {
        "Short-term" => max(2, 24 * days + min(24, begun(rest, 30))),
        "Economy" => 54 * (days / 7) + min(54, 9 * (days % 7) + min(9, 2 * begun(rest, 60))),
        "Valet" => if minutes <= 300 { 12 } else { 18 * begun(minutes, 1440) },
        _ => unspecified(),
    }
}

private fn begun(minutes, period) {
    (minutes + period - 1) / period
}

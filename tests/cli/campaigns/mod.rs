//! Running, resuming, replaying and reporting campaigns.

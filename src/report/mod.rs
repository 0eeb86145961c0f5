//! Presents a stored run to people and to other tools.

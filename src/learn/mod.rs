//! Learns the weights of alternatives from a corpus.

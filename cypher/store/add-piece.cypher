// Put a piece of a large change aside.
// $run: name of the run
// $number: the piece's place in the change
// $piece: its rows, as compressed JSON
CREATE (:GenesimPending {run: $run, number: $number, piece: $piece})

"""From the algebra to stratified rules, on top of the programs for its blocks."""

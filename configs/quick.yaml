# A first look: few replicates and no plots.
replicates: 200
plots: false
risk: {simulations: 200}

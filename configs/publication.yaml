# Final numbers and figures: a small Monte Carlo error, and plots for print.
replicates: 5000
plot_formats: [png, pdf]
dpi: 300
risk: {simulations: 10000}

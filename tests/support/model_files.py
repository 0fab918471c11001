"""The model files that tests of the command line find in their folder."""

MODEL_FILES = {
    "logistic": '[equations]\nx = "x*(1 - x)"\n[initial]\nx = 0.25',
    "threshold": '[equations]\nx = "x*(x - a)*(1 - x)"\n[parameters]\na = 0.3',
    "signed": '[equations]\nx = "x - x^3"\n[bounds]\nx = [-5, 5]',
    "conserved": '[equations]\nS = "I - 2*S*I"\nI = "2*S*I - I"\n'
    '[parameters]\nN = 1\n[totals]\nN = "S + I"',
}

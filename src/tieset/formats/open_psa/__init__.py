"""The Open-PSA Model Exchange Format: fault trees and their stochastic layer."""

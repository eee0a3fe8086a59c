"""Analysis of a population projection matrix (Caswell 2001): n′ = A n, from one yearly census to the next.

A has shape (sets, classes, classes). Its whole first row is fertility, and the other rows are survival.
"""

from typing import NamedTuple

import numpy as np

from fishassess.common.arrays import Array


def dominant(matrices: Array) -> tuple[Array, Array]:
    """The growth factor λ per year, (sets,), and its eigenvector scaled to sum to 1, (sets, classes)."""
    values, vectors = np.linalg.eig(matrices)
    # No eigenvalue of a non-negative matrix has a larger real part, even where others match it in size.
    sets, largest = np.arange(len(matrices)), values.real.argmax(axis=1)
    vector = np.abs(vectors[sets, :, largest])
    return values.real[sets, largest], vector / vector.sum(axis=1, keepdims=True)


def net_reproductive_rate(matrices: Array) -> Array:
    """Offspring of one newborn over its life, the first element of F (I − T)⁻¹; NaN if some class never dies."""
    survival = matrices.copy()
    survival[:, 0] = 0
    mortal = np.abs(np.linalg.eigvals(survival)).max(axis=1) < 1 - 1e-12
    identity = np.eye(matrices.shape[1])
    years_in_class = np.linalg.inv(identity - survival * mortal[:, None, None])[:, :, 0]
    return np.where(mortal, np.sum(matrices[:, 0] * years_in_class, axis=1), np.nan)


def generation_time(matrices: Array, growth: Array, net_rate: Array) -> Array:
    """ln(net reproductive rate) / ln λ, in years. At λ = 1 it is its limit, one over the elasticity of fertility."""
    with np.errstate(divide="ignore", invalid="ignore"):
        years = np.log(net_rate) / np.log(growth)
    if (steady := np.abs(growth - 1) < 1e-7).any():
        years[steady] = 1 / np.maximum(perturbation(matrices[steady]).elasticities[:, 0].sum(axis=1), 1e-300)
    return years


class Perturbation(NamedTuple):
    """`reproductive_value` is relative to the first class; the other two are shaped like the matrices."""

    reproductive_value: Array
    sensitivities: Array
    elasticities: Array


def perturbation(matrices: Array) -> Perturbation:
    """∂λ/∂aᵢⱼ = vᵢ wⱼ / (v · w) for every cell, and the elasticities ∂ ln λ / ∂ ln aᵢⱼ, which sum to 1."""
    growth, structure = dominant(matrices)
    value = dominant(matrices.transpose(0, 2, 1))[1]
    with np.errstate(divide="ignore", invalid="ignore"):
        sensitivities = value[:, :, None] * structure[:, None, :] / np.sum(value * structure, axis=1)[:, None, None]
        return Perturbation(value / value[:, :1], sensitivities, sensitivities * matrices / growth[:, None, None])

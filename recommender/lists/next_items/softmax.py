"""Fit a conditional logit: in each group of rows, P(row) is proportional to exp(features @ b)."""

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, sparse

from recommender.lists.next_items.learned_score import Column, Indexes

_RIDGE = 1.0  # A standard normal prior keeps a coefficient finite where one feature tells all.
_DECIMALS = 5  # The last digits depend on the number of threads.


def fit_softmax(
    features: Column, groups: Indexes, is_chosen: NDArray[np.bool_], offsets: Column
) -> Column:
    """The likeliest b, where `offsets` add to the logits. `groups` ascend, with one choice each."""
    _, starts, group = np.unique(groups, return_index=True, return_inverse=True)
    chosen, bounds = features[is_chosen].sum(axis=0), np.append(starts, len(group))

    def softmax(b: Column) -> tuple[Column, float]:
        """Each row's probability, and the sum over the groups of ln(sum(exp(logit)))."""
        logits = features @ b + offsets
        peaks = np.maximum.reduceat(logits, starts)
        odds = np.exp(logits - peaks[group])
        totals = np.add.reduceat(odds, starts)
        return odds / totals[group], np.sum(np.log(totals) + peaks)

    def loss_and_gradient(b: Column) -> tuple[float, Column]:
        chances, normaliser = softmax(b)
        return (
            normaliser - chosen @ b + _RIDGE * b @ b / 2,
            chances @ features - chosen + _RIDGE * b,
        )

    def hessian(b: Column) -> Column:
        """The features' covariance within each group, summed."""
        chances, _ = softmax(b)
        means = sparse.csr_array((chances, np.arange(len(group)), bounds)) @ features
        squares = features.T @ (features * chances[:, None])
        return np.asarray(squares - means.T @ means + _RIDGE * np.eye(len(b)))

    found = optimize.minimize(
        loss_and_gradient,
        np.zeros(features.shape[1]),
        method="trust-exact",
        jac=True,
        hess=hessian,
        options={"gtol": 1e-3},
    )
    return found.x.round(_DECIMALS)

"""A vector environment for reinforcement learning, whose copies are one batch: python environment.py [GRID]

The agent sees the spectrum of a forced box, and chooses Smagorinsky's constant. It is rewarded for a spectrum that
falls as k^(−5/3).
"""

import sys
from typing import Any

import gymnasium as gym
import numpy as np
from gymnasium.vector.utils import batch_space
from numpy.typing import NDArray

import whorls

LARGEST_CONSTANT = 0.3
#: The simulated time for which an action holds, and the actions of an episode.
INTERVAL = 0.25
ACTIONS = 20
#: The flows develop for so long, and an episode starts from one of them.
SETTLING_TIME = 5.0
#: The forced shells, which the reward leaves out.
FORCED_SHELLS = 2
#: The bounds of the logarithm of E(k) k^(5/3), and the reward of a copy that diverges.
BOUND = 20.0

Array = NDArray[Any]


class Boxes(gym.vector.VectorEnv[Array, Array, Array]):
    """A copy whose episode has ended starts another in the same step."""

    def __init__(self, copies: int, grid: int = 16) -> None:
        self.metadata = {"autoreset_mode": gym.vector.AutoresetMode.SAME_STEP}
        self.num_envs = copies
        self._shells = grid // 2 - 1
        self.single_action_space = gym.spaces.Box(-1, 1, (1,))
        self.single_observation_space = gym.spaces.Box(-BOUND, BOUND, (self._shells,))
        self.action_space = batch_space(self.single_action_space, copies)
        self.observation_space = batch_space(self.single_observation_space, copies)

        settings = {"grid": grid, "model": "smagorinsky"}
        self._ensemble = whorls.Ensemble("forced", settings, vary={"initial.seed": range(copies)}, quiet=True)
        self._ensemble.advance(SETTLING_TIME)
        self._starts = self._ensemble.states()
        self._actions_taken = np.zeros(copies, int)

    def _observe(self) -> Array:
        spectra = self._ensemble.spectrum()
        compensated = (spectra["energy"] * spectra["k"] ** (5 / 3))[spectra["k"] > 0].to_numpy()
        complete = compensated.reshape(self.num_envs, -1)[:, : self._shells]
        return np.array(np.clip(np.log(np.nan_to_num(complete, nan=np.inf)), -BOUND, BOUND), np.float32)

    def _restart(self, copies: Array) -> None:
        drawn = self.np_random.integers(len(self._starts), size=copies.sum())
        self._ensemble.restore(copies, [self._starts[start] for start in drawn])
        self._actions_taken[copies] = 0

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Array, dict[str, Any]]:
        super().reset(seed=seed)
        self._restart(np.ones(self.num_envs, bool))
        return self._observe(), {}

    def step(self, actions: Array) -> tuple[Array, Array, Array, Array, dict[str, Any]]:
        self._ensemble.set({"model.constant": LARGEST_CONSTANT * (np.clip(actions[:, 0], -1, 1) + 1) / 2})
        self._ensemble.advance(INTERVAL)
        self._actions_taken += 1

        observations = self._observe()
        terminated = self._ensemble.diverged
        truncated = self._actions_taken == ACTIONS
        rewards = np.where(terminated, -BOUND, -observations[:, FORCED_SHELLS - 1 :].std(axis=1))
        ended = terminated | truncated
        if not ended.any():
            return observations, rewards, terminated, truncated, {}
        self._restart(ended)
        return self._observe(), rewards, terminated, truncated, {"final_obs": observations, "_final_obs": ended}

    def close_extras(self, **_: Any) -> None:
        self._ensemble.close()


class Box(gym.Env[Array, Array]):
    """One copy alone, for libraries and checks that take no vector environment."""

    def __init__(self, grid: int = 16) -> None:
        self._boxes = Boxes(1, grid)
        self.action_space = self._boxes.single_action_space
        self.observation_space = self._boxes.single_observation_space

    def reset(self, *, seed: int | None = None, options: dict[str, Any] | None = None) -> tuple[Array, dict[str, Any]]:
        super().reset(seed=seed)
        return self._boxes.reset(seed=seed)[0][0], {}

    def step(self, action: Array) -> tuple[Array, float, bool, bool, dict[str, Any]]:
        observations, rewards, terminated, truncated, about = self._boxes.step(action[None])
        return about.get("final_obs", observations)[0], float(rewards[0]), bool(terminated[0]), bool(truncated[0]), {}

    def close(self) -> None:
        self._boxes.close()


def main() -> None:
    """Gives each copy a constant of its own for one episode, and prints what it has earned."""
    actions = np.linspace(-1, 1, 8, dtype=np.float32)[:, None]
    boxes = Boxes(len(actions), *map(int, sys.argv[1:]))
    boxes.reset(seed=0)
    returns = sum(boxes.step(actions)[1] for _ in range(ACTIONS))
    for action, earned in zip(actions[:, 0], np.asarray(returns), strict=True):
        print(f"constant {LARGEST_CONSTANT * (action + 1) / 2:.2f}: return {earned:.2f}")
    boxes.close()


if __name__ == "__main__":
    main()

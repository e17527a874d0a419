// The tree of choices that paths have made, so that no path is taken twice and the search knows when it has seen all.

interface Fork {
  readonly options: (Fork | undefined)[];
  isDone: boolean;
}

export class Choices {
  private readonly root: Fork = { options: [], isDone: false };
  private trail: Fork[] = [this.root];
  private isFirstPath = true;
  private seed = 1;

  get isExhausted(): boolean {
    return this.root.isDone;
  }

  /** The first path takes the heaviest option each time. Later ones draw by weight, from a fixed seed. */
  choose(weights: readonly number[]): number {
    const fork = this.trail.at(-1) ?? this.root;
    fork.options.length = weights.length;
    const left = weights.map((weight, at) => (fork.options[at]?.isDone ? 0 : weight));
    let draw = this.random() * left.reduce((sum, weight) => sum + weight);
    const drawn = left.findIndex((weight) => (draw -= weight) < 0);
    const at = this.isFirstPath || drawn < 0 ? left.indexOf(Math.max(...left)) : drawn;
    this.trail.push((fork.options[at] ??= { options: [], isDone: false }));
    return at;
  }

  endPath(): void {
    this.trail.reverse().forEach((fork, at) => {
      fork.isDone = at === 0 || Array.from(fork.options).every((option) => option?.isDone);
    });
    [this.trail, this.isFirstPath] = [[this.root], false];
  }

  /** The Park–Miller generator. */
  private random(): number {
    this.seed = (this.seed * 48271) % 0x7fffffff;
    return this.seed / 0x7fffffff;
  }
}

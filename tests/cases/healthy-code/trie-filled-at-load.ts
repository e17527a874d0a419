// A loop that runs while the module loads builds the table. The same walk in a function changes it for everyone.
interface Branch {
  next: Map<string, Branch>;
  isWord: boolean;
}

const words: Branch = { next: new Map(), isWord: false };

for (const word of ["an", "at"]) {
  let branch = words;
  for (const letter of word) {
    const child = branch.next.get(letter) ?? { next: new Map(), isWord: false };
    branch.next.set(letter, child);
    branch = child;
  }
  branch.isWord = true;
}

export function allowEmpty() {
  const branch = words;
  branch.isWord = true; // expect: no-constant-mutation
}

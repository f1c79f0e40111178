// Finds room for labels, where they cover no mark and no other label.

const CELL = 3; // pixels
const GAPS = [4, 12, 22, 34, 50, 70]; // between an atom and its label
const DIRECTIONS = [3, 9, 0, 6, 2, 4, 8, 10, 1, 5, 7, 11].map((hour) => (hour * Math.PI) / 6);

/** Which parts of a picture are taken. Boxes have `left`, `top`, `right` and `bottom`, in pixels. */
export class Room {
  constructor(bounds) {
    this.bounds = bounds;
    this.columns = Math.ceil(bounds.right / CELL) + 1;
    this.taken = new Uint8Array(Math.max(this.columns * (Math.ceil(bounds.bottom / CELL) + 1), 0));
  }

  take(box) {
    for (const [from, to] of this.#rows(box)) this.taken.fill(1, from, to);
  }

  /** Takes the free box of this size that is nearest to one of the `discs`. Returns it with that `disc`, or null. */
  place(width, height, discs) {
    for (const gap of GAPS) {
      for (const disc of discs) {
        for (const angle of DIRECTIONS) {
          const x = disc.x + Math.cos(angle) * (disc.radius + gap + width / 2);
          const y = disc.y - Math.sin(angle) * (disc.radius + gap + height / 2);
          const [left, top] = [x - width / 2, y - height / 2];
          const box = { left, top, right: left + width, bottom: top + height };
          if (!this.#isFree(box)) continue;
          this.take(box);
          return { ...box, disc };
        }
      }
    }
    return null;
  }

  #isFree(box) {
    const { left, top, right, bottom } = this.bounds;
    if (box.left < left || box.top < top || box.right > right || box.bottom > bottom) return false;
    return this.#rows(box).every(([from, to]) => !this.taken.subarray(from, to).includes(1));
  }

  /** The stretch of `taken` in each row that a box touches. */
  #rows({ left, top, right, bottom }) {
    const cell = (pixel) => Math.floor(pixel / CELL);
    const [from, to] = [cell(Math.max(left, 0)), cell(Math.min(right, this.bounds.right)) + 1];
    const [first, last] = [cell(Math.max(top, 0)), cell(Math.min(bottom, this.bounds.bottom))];
    const rows = [];
    for (let row = first; from < to && row <= last; row++)
      rows.push([row * this.columns + from, row * this.columns + to]);
    return rows;
  }
}

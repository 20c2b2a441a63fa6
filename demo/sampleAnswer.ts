/** An answer with each thing that Markdown can draw, for the local responder and the stories. */
export const SAMPLE_ANSWER = `## Walking time

**Naismith's rule** allows an hour for each 5 km, and another for each 600 m of climb:

$$t = \\frac{d}{5} + \\frac{h}{600}$$

| Route | Distance | Climb | Time |
| --- | --: | --: | --: |
| Ridge | 14 km | 900 m | 4 h 18 min |
| Valley | 17 km | 250 m | 3 h 49 min |

\`\`\`ts
// Stops are not counted.
const hours = (km: number, metres: number) => km / 5 + metres / 600;
console.log(hours(14, 900).toFixed(1), 'hours');
\`\`\`

- Add *ten minutes* an hour for stops.
- Call \`hours\` again if you change the route.
`;

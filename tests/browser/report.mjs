// Uses reports in headless Chromium as a reader would: node tests/browser/report.mjs PATH_TO_QMI

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const MARKUP = "</script><img src=x onerror=alert(1)>";
const SMALL = ["learner.iterations=8", "learner.steps=20000", "crowd.vehicles=1000", "crowd.ticks=200"];
const COMMUTERS = ["learner=(count: All, iterations: 200)", "rivals=[(share: 0.3, sharing: Pooled)]"];
const MARKUP_SCENARIO = `(
  name: "${MARKUP}",
  game: Traffic(
    network: Roads([(from: "${MARKUP}", to: "b", time: 1), (from: "b", to: "c", time: 1), (from: "b", to: "c", time: 1)]),
    demand: Trips([("${MARKUP}", "c", 10)]),
  ),
  learner: (name: "${MARKUP}", count: 3),
  rivals: [(method: OffPolicy, count: 2, sharing: Independent)],
)`;
const FLAGS = [
  "--disable-gpu",
  "--disable-quic",
  "--no-first-run",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

assert(process.argv[2], "usage: node tests/browser/report.mjs PATH_TO_QMI");
const qmi = resolve(process.argv[2]);

function run(scenario, folder) {
  const own = { "grid-city": COMMUTERS, "rush-hour": ["learner.iterations=30"] }[scenario];
  const settings = (own ?? SMALL).flatMap((setting) => ["--set", setting]);
  const { status, stderr, error } = spawnSync(qmi, ["run", scenario, "--out", folder, ...settings], { encoding: "utf8" });
  assert(status === 0 || status === 1, error ?? stderr);
  return pathToFileURL(join(folder, "report.html")).href;
}

async function checkReplay(page) {
  const picture = () => page.locator("#vehicles").evaluate((canvas) => canvas.toDataURL());
  const moment = () => page.locator("#moment").textContent();
  const bars = () => page.locator("#shares path.pale").last().getAttribute("d");
  const frames = () => page.evaluate(async () => {
    for (let frame = 0; frame < 5; frame++) await new Promise(requestAnimationFrame);
  });

  await page.getByRole("button", { name: "Play", exact: true }).press("Enter");
  const playing = await picture();
  await frames();
  assert(playing !== (await picture()), "the vehicles move");
  await page.selectOption("#speed", "fast");
  await page.waitForFunction(() => document.getElementById("clip").value > 0);
  await page.getByRole("button", { name: "Pause" }).click();
  const paused = await picture();
  await frames();
  assert(paused === (await picture()), "the vehicles stop");

  await page.locator("#clip").press("Home");
  const [firstMoment, firstBars] = [await moment(), await bars()];
  // A clip of commuters lasts many days.
  assert.match(firstMoment, /^Iteration (1 of 8|[12]?\d of 200)/);
  await page.locator("#clip").press("End");
  assert.match(await moment(), /^Final policy/);
  assert.notEqual(await bars(), firstBars, "the census follows the slider");
}

async function checkClock(page) {
  const queued = () => page.locator("#day .road:not(.unused)").evaluateAll((paths) => paths.map((path) => path.getAttribute("d")).join(""));
  assert.notEqual(await queued(), "", "it opens on the longest queues");
  for (const end of ["End", "Home"]) {
    await page.locator("#clip").press(end);
    assert.equal(await queued(), "", "the day begins and ends with no queue");
  }
  assert.equal(await page.locator("#clock").textContent(), "7:00");
  await page.getByRole("button", { name: "Play", exact: true }).press("Enter");
  await page.waitForFunction(() => document.getElementById("clock").textContent.startsWith("8:"));
  await page.getByRole("button", { name: "Pause" }).click();
}

async function checkValues(page) {
  for (const chart of await page.locator(".panel .chart, #shares").all()) {
    await chart.press("ArrowRight");
    const text = await chart.locator(".tooltip").textContent();
    assert.match(text, /\n./);
    assert.doesNotMatch(text, /undefined|NaN/);
  }
  const chart = page.locator("[data-name=distance] .chart");
  await chart.hover();
  assert.match(await chart.locator(".tooltip").textContent(), /estimate to census: \d/);
}

// Runs in the page.
function misplacedText() {
  const faults = document.documentElement.scrollWidth > innerWidth ? ["the page scrolls sideways"] : [];
  for (const svg of document.querySelectorAll("svg")) {
    const frame = svg.getBoundingClientRect();
    const texts = [...svg.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
    texts.forEach(([words, box], index) => {
      const excess = Math.max(frame.left - box.left, box.right - frame.right, frame.top - box.top, box.bottom - frame.bottom);
      if (excess > 1) faults.push(`${svg.ariaLabel}: "${words}" is cut off`);
      for (const [otherWords, other] of texts.slice(0, index)) {
        const across = Math.min(box.right, other.right) - Math.max(box.left, other.left);
        const down = Math.min(box.bottom, other.bottom) - Math.max(box.top, other.top);
        if (across > 2 && down > 2) faults.push(`${svg.ariaLabel}: "${words}" overlaps "${otherWords}"`);
      }
    });
  }
  return faults;
}

async function checkSvgFiles(page, folder) {
  const saving = page.waitForEvent("download");
  await page.locator(".panel .save").first().click();
  const charts = readdirSync(join(folder, "charts")).map((name) => join(folder, "charts", name));
  assert.equal(charts.length, await page.locator(".panel").count());
  const sources = [...charts, await (await saving).path()].map((path) => readFileSync(path, "utf8"));
  // The page's own policy would object to styles in what it parses.
  const blank = await page.context().newPage();
  const broken = await blank.evaluate(
    (all) => all.filter((source) => new DOMParser().parseFromString(source, "image/svg+xml").querySelector("parsererror")),
    sources,
  );
  assert.equal(broken.length, 0, "every SVG file is well formed");
}

async function checkReport(browser, scenario, folder) {
  const url = run(scenario, folder);
  const context = await browser.newContext();
  const page = await context.newPage();
  const faults = [];
  page.on("console", (message) => faults.push(`console: ${message.text()}`));
  page.on("pageerror", (error) => faults.push(`error: ${error.message}`));
  page.on("request", (request) => request.url() === url || faults.push(`request: ${request.url()}`));
  page.on("dialog", (dialog) => faults.push(`dialog: ${dialog.message()}`) && dialog.dismiss());
  await page.goto(url);
  await (scenario === "rush-hour" ? checkClock : checkReplay)(page);
  await checkValues(page);
  if (scenario.endsWith(".ron")) {
    assert.equal(await page.locator("h1").textContent(), MARKUP);
    assert((await page.title()).startsWith(MARKUP));
    await page.locator("#shares").press("Home");
    assert((await page.locator("#shares .tooltip").textContent()).includes(MARKUP));
    assert.equal(await page.locator("img").count(), 0);
  }
  for (const [width, colorScheme] of [[1200, "light"], [360, "dark"]]) {
    await page.setViewportSize({ width, height: 800 });
    await page.emulateMedia({ colorScheme });
    faults.push(...(await page.evaluate(misplacedText)));
  }
  await checkSvgFiles(page, folder);
  assert.deepEqual(faults, []);
  await context.close();
  return url;
}

async function checkWithoutScripts(browser, url) {
  const page = await browser.newPage({ javaScriptEnabled: false });
  await page.goto(url);
  assert(await page.locator("[data-name=population] svg").isVisible());
  assert(!(await page.locator("#play").isVisible()));
}

const scratch = mkdtempSync(join(tmpdir(), "qmi-report-"));
const browser = await chromium.launch({
  executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium",
  args: FLAGS,
  // Chromium's sandbox refuses to start as root.
  chromiumSandbox: process.getuid?.() !== 0,
});
try {
  const markup = join(scratch, "markup.ron");
  writeFileSync(markup, MARKUP_SCENARIO);
  for (const [index, scenario] of ["ring", "sioux-falls", "sis", "four-rooms", "grid-city", "rush-hour", markup].entries()) {
    const url = await checkReport(browser, scenario, join(scratch, `run-${index}`));
    if (index === 0) await checkWithoutScripts(browser, url);
    console.log(`ok ${scenario}`);
  }
} finally {
  await browser.close();
  rmSync(scratch, { recursive: true });
}

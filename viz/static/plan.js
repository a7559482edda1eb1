// Shows one board of a plan at a time. A board is drawn when it is first chosen.

const replays = [];

function showBoard(chosen) {
  const boards = document.querySelectorAll("article.board");
  boards.forEach((board, index) => (board.hidden = index !== chosen));
  replays.forEach((replay) => replay.pause());
  replays[chosen] ??= new Replay(boards[chosen]);
  Plotly.Plots.resize(replays[chosen].timeline.plot);

  for (const link of document.querySelectorAll("[data-section]")) {
    link.hash = `${link.dataset.section}-${chosen}`;
  }
  for (const button of document.querySelectorAll("[data-board]")) {
    button.ariaCurrent = Number(button.dataset.board) === chosen;
  }
  return drawFigures(document);
}

const chooser = document.querySelector("#board");
chooser?.addEventListener("change", () => showBoard(chooser.selectedIndex));
for (const button of document.querySelectorAll("[data-board]")) {
  button.onclick = () => showBoard((chooser.selectedIndex = Number(button.dataset.board)));
}
showBoard(0).then(markReady);

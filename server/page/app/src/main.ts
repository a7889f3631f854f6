// The page shows the record that is saved in it, or else watches its server.

import { readSaved } from "./data/saved";
import { LivePage } from "./live";
import { Screen } from "./screen";
import { setText, setVisible } from "./ui/dom";
import { showStatus } from "./ui/panel";

function showSaved(screen: Screen, json: string): void {
  setVisible("open-sessions", false);
  try {
    screen.show(readSaved(json));
    setText("liveness", "Saved record");
  } catch (error) {
    showStatus("No session", "quiet", String(error));
    setText("warning", "This file is damaged, and its session cannot be read.");
    setVisible("warning", true);
  }
}

const saved = document.getElementById("record");
if (saved) showSaved(new Screen(), saved.textContent);
else new LivePage(new Screen()).start();

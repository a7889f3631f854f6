import { storeToken, storedToken } from "../data/api";
import { byId, setVisible } from "./dom";

/** Returns the function that asks for a token. `onToken` is called when one has been given. */
export function bindSignIn(onToken: () => void): () => void {
  const dialog = byId("sign-in", HTMLDialogElement);
  const field = byId("token", HTMLInputElement);
  byId("token-form", HTMLFormElement).addEventListener("submit", (event) => {
    event.preventDefault();
    storeToken(field.value.trim());
    field.value = "";
    dialog.close();
    onToken();
  });
  return () => {
    setVisible("token-refused", storedToken() !== null);
    if (!dialog.open) dialog.showModal();
  };
}

import { de as labels } from 'cubbyfs/locales';

export { labels };

/** The demo's own texts in German, translated by a language model. */
export const texts = {
  Pages: 'Seiten',
  Chat: 'Chat',
  Assistant: labels.assistant,
  Notes: 'Notizen',
  Offline: labels.syncOffline,
  Backup: 'Sicherung',
  Sync: 'Sync',
  Menu: 'Menü',
  Cancel: labels.cancel,
  Dismiss: labels.dismiss,
  Save: labels.save,
  Download: labels.download,
  Preview: labels.preview,
  Restore: labels.restore,
  Undo: labels.undoChanges,
  Redo: 'Wiederholen',
  Files: labels.files,
  File: labels.file,
  Picture: labels.picture,
  Storage: labels.storage,
  Passphrase: labels.remotePassphrase,
  'Earlier versions': labels.versions,
  'No storage is open.': labels.noStorage,
  'The two passphrases differ.': labels.remoteMismatch,
  Synced: labels.syncIdle,
  'Syncing…': labels.syncing,
  'Not everything has arrived': labels.syncWaiting,
  'Sync is paused': labels.syncPaused,
  'Sync failed': labels.syncFailed,
  'Sync has stopped': labels.remoteStopped,
  'Not synced yet': labels.syncNever,
  'Conflicts: {count}': labels.syncConflicts,
  'Shared folder': labels.sharedFolder,
  'Keep both': labels.keepBoth,
  Change: labels.changeEncoding,
  'Models on this server: {count}': 'Modelle auf diesem Server: {count}',
  Model: 'Modell',
  'Model…': 'Modell…',
  'Replies come from {name}.': 'Die Antworten kommen von {name}.',
  'Replies come from a local responder, not a model.':
    'Die Antworten kommen von einem lokalen Skript, nicht von einem Modell.',
  'Base URL': 'Basis-URL',
  Key: 'Schlüssel',
  'Key (optional)': 'Schlüssel (optional)',
  'Model name': 'Modellname',
  'Use this model': 'Dieses Modell verwenden',
  'Use the local responder': 'Lokales Skript verwenden',
  'A key is kept only in the tab where it was typed. To use {name} here, enter it again.':
    'Ein Schlüssel bleibt nur in dem Tab, in dem er eingegeben wurde. Geben Sie ihn erneut ein, um {name} hier zu verwenden.',
  'Use this key': 'Schlüssel verwenden',
  'Not now': 'Nicht jetzt',
  Theme: 'Design',
  'As the system': 'Wie das System',
  Light: 'Hell',
  Dark: 'Dunkel',
  'Text size': 'Schriftgröße',
  Normal: 'Normal',
  Large: 'Groß',
  'Allow access to {name}': 'Zugriff auf {name} erlauben',
  'Pick a folder': 'Ordner wählen',
  'Change folder': 'Ordner wechseln',
  'This browser can read a folder, but not write to it.':
    'Dieser Browser kann einen Ordner lesen, aber nicht beschreiben.',
  'A folder of yours': 'Eigener Ordner',
  'Store in': 'Speichern in',
  'Whole: every branch, part and attachment': 'Vollständig: alle Zweige, Teile und Anhänge',
  'Not whole: the open branches, in OpenAI’s format':
    'Unvollständig: die offenen Zweige, im Format von OpenAI',
  'Not whole: the open branches, for reading': 'Unvollständig: die offenen Zweige, zum Lesen',
  'Importing… {percent}%': 'Import läuft… {percent} %',
  'Imported {imported}; {skipped} already here.':
    'Importiert: {imported}; schon vorhanden: {skipped}.',
  'Stopped. Import again to add the rest.':
    'Gestoppt. Importieren Sie erneut, um den Rest hinzuzufügen.',
  'No chat history could be read from this. Choose a whole export, such as ChatGPT’s or Claude’s.':
    'Daraus ließ sich kein Chatverlauf lesen. Wählen Sie einen vollständigen Export, etwa von ChatGPT oder Claude.',
  'Import chats': 'Chats importieren',
  'Or drop a ChatGPT or Claude export on the page':
    'Oder ziehen Sie einen Export von ChatGPT oder Claude auf die Seite',
  'Export as .{extension}': 'Als .{extension} exportieren',
  'Cancel import': 'Import abbrechen',
  '{count} could not be read': 'Nicht lesbar: {count}',
  'Current passphrase': 'Aktuelle Passphrase',
  'New passphrase': 'Neue Passphrase',
  'Repeat it': 'Wiederholen',
  'Working…': 'Bitte warten…',
  'Wrong passphrase. Check it, and try again.':
    'Falsche Passphrase. Prüfen Sie sie und versuchen Sie es erneut.',
  'A passphrase needs https.': 'Eine Passphrase braucht https.',
  'Set a passphrase': 'Passphrase festlegen',
  'Everything in this storage will be encrypted. If you forget the passphrase, nobody can bring it back.':
    'Alles in diesem Speicher wird verschlüsselt. Wenn Sie die Passphrase vergessen, kann niemand es zurückholen.',
  'Encrypt every file in “{name}” and its subfolders, including those that this demo did not make, and delete the originals. Other programs will no longer be able to open them.':
    'Jede Datei in „{name}“ und seinen Unterordnern verschlüsseln, auch solche, die nicht von dieser Demo stammen, und die Originale löschen. Andere Programme können sie dann nicht mehr öffnen.',
  Encrypt: 'Verschlüsseln',
  'Erase and start again': 'Löschen und neu beginnen',
  'Without the passphrase, nobody can open what is stored here. You can erase it and start again, and then import a backup if you have one.':
    'Ohne die Passphrase kann niemand öffnen, was hier gespeichert ist. Sie können es löschen, neu beginnen und dann eine Sicherung importieren, falls Sie eine haben.',
  'Erase all my encrypted files and chats, for good.':
    'Alle meine verschlüsselten Dateien und Chats endgültig löschen.',
  Erase: 'Löschen',
  Locked: 'Gesperrt',
  'Your files and chats are encrypted. Only this tab is locked: another tab that is unlocked stays open until you lock or close it.':
    'Ihre Dateien und Chats sind verschlüsselt. Nur dieser Tab ist gesperrt: Ein entsperrter Tab bleibt offen, bis Sie ihn sperren oder schließen.',
  Unlock: 'Entsperren',
  'I forgot my passphrase': 'Ich habe meine Passphrase vergessen',
  'Some files are not encrypted yet, and stay hidden until they are.':
    'Einige Dateien sind noch nicht verschlüsselt und bleiben bis dahin verborgen.',
  'Try again': 'Erneut versuchen',
  'Go on without them': 'Ohne sie fortfahren',
  'Opening…': 'Wird geöffnet…',
  'Encrypting your files and chats…': 'Ihre Dateien und Chats werden verschlüsselt…',
  'Your passphrase was changed.': 'Ihre Passphrase wurde geändert.',
  'Change passphrase': 'Passphrase ändern',
  Lock: 'Sperren',
  'Encrypted backups that you made earlier still open with the old one.':
    'Frühere verschlüsselte Sicherungen öffnen sich weiter mit der alten.',
  'The names in this zip are not UTF-8, and it does not say what they are.':
    'Die Namen in diesem Zip sind nicht UTF-8, und es nennt ihre Kodierung nicht.',
  'Import with these names': 'Mit diesen Namen importieren',
  'Which names look right?': 'Welche Namen sehen richtig aus?',
  Note: 'Notiz',
  Panes: 'Bereiche',
  'The sample notes could not be written.': 'Die Beispielnotizen konnten nicht geschrieben werden.',
  'Choose a note.': 'Wählen Sie eine Notiz.',
  'Scripted responder': 'Skript',
  'Local responder': 'Lokales Skript',
  'What shall I do with your notes?': 'Was soll ich mit Ihren Notizen tun?',
  'A scripted responder stands in for a model. Try one of these.':
    'Ein Skript vertritt ein Modell. Probieren Sie eines davon.',
  'Move the trip to Saturday': 'Verschiebe den Ausflug auf Samstag',
  'Add oat milk to the shopping list': 'Setze Hafermilch auf die Einkaufsliste',
  'Tidy up my ideas': 'Räume meine Ideen auf',
  '(A scripted responder, not a model.)': '(Ein Skript, kein Modell.)',
  'I stopped there.': 'Hier habe ich aufgehört.',
  'That change was not allowed.': 'Diese Änderung wurde nicht erlaubt.',
  'That is done.': 'Erledigt.',
  'I only search for what you type. For more, choose a model in the menu.':
    'Ich suche nur nach dem, was Sie eingeben. Für mehr wählen Sie im Menü ein Modell.',
  'Show me some Markdown': 'Zeig mir etwas Markdown',
  'Draw a diagram': 'Zeichne ein Diagramm',
  'Write a long answer': 'Schreib eine lange Antwort',
  'What happens if I reload?': 'Was passiert, wenn ich neu lade?',
  '(Local responder, not a model.) You wrote “{text}”.':
    '(Lokales Skript, kein Modell.) Sie schrieben „{text}“.',
  '(Local responder, not a model.) You wrote “{text}”, with {count} attached.':
    '(Lokales Skript, kein Modell.) Sie schrieben „{text}“. Anhänge: {count}.',
  'Each word is saved as it arrives. Reload now and it is still here, or open a second tab and watch it arrive there too. Scroll up while I write, and the page stays where you put it.':
    'Jedes Wort wird gespeichert, sobald es ankommt. Laden Sie jetzt neu, und es ist noch da, oder öffnen Sie einen zweiten Tab und sehen Sie es auch dort ankommen. Scrollen Sie nach oben, während ich schreibe, und die Seite bleibt, wo sie ist.',
  'A model would read:': 'Ein Modell würde lesen:',
  'Adding…': 'Wird hinzugefügt…',
  'Add {count} sample messages': '{count} Beispielnachrichten hinzufügen',
  'Brings back what is missing, and merges chats. Where a file differs, yours stays, and the zip’s is put beside it.':
    'Holt Fehlendes zurück und führt Chats zusammen. Weicht eine Datei ab, bleibt Ihre, und die aus dem Zip wird danebengelegt.',
  'Keep mine': 'Meine behalten',
  'Brings back only the files and conversations that are missing.':
    'Holt nur fehlende Dateien und Unterhaltungen zurück.',
  'Replace mine': 'Meine ersetzen',
  'Files and conversations become what the zip holds. Unless this device syncs, their later messages are deleted for good.':
    'Dateien und Unterhaltungen erhalten den Stand aus dem Zip. Wenn dieses Gerät nicht synchronisiert, werden spätere Nachrichten endgültig gelöscht.',
  'Go on?': 'Fortfahren?',
  'It stopped part-way, because the storage was locked or given a passphrase. Start it again.':
    'Der Vorgang brach ab, da der Speicher gesperrt oder mit einer Passphrase versehen wurde. Starten Sie ihn erneut.',
  'This backup is encrypted, so it needs storage that has no passphrase yet. Nothing was imported.':
    'Diese Sicherung ist verschlüsselt und braucht einen Speicher ohne Passphrase. Nichts wurde importiert.',
  'Most of the chats in the earlier copy are not here any more, so it was left as it is. To make a new copy, choose another folder.':
    'Die meisten Chats der früheren Kopie gibt es hier nicht mehr, daher blieb sie unverändert. Wählen Sie für eine neue Kopie einen anderen Ordner.',
  'This is not a zip, or it is damaged or incomplete. Get a new copy.':
    'Das ist kein Zip, oder es ist beschädigt oder unvollständig. Besorgen Sie eine neue Kopie.',
  'This zip has a password or an unusual compression. Unpack it, and zip it again.':
    'Dieses Zip hat ein Passwort oder eine unübliche Kompression. Entpacken Sie es und packen Sie es neu.',
  '{count} file': '{count} Datei',
  '{count} files': '{count} Dateien',
  'Imported {files}.': '{files} importiert.',
  'Nothing was missing.': 'Es fehlte nichts.',
  'Left {files} unchanged.': '{files} unverändert gelassen.',
  'Kept both versions of {files}: see {name}': 'Beide Fassungen von {files} behalten: siehe {name}',
  'It lacks {files} that could not be encrypted yet.':
    'Nicht enthalten, da noch nicht verschlüsselt: {files}.',
  'Exported {name}.': '{name} exportiert.',
  'Cancelled.': 'Abgebrochen.',
  'Cancelled. The files imported so far were kept.':
    'Abgebrochen. Die bisher importierten Dateien bleiben.',
  'There is no chat to copy yet.': 'Es gibt noch keinen Chat zum Kopieren.',
  'Copied {files}; {skipped} had not changed.': '{files} kopiert; unverändert: {skipped}.',
  '{files} could not be copied.': 'Nicht kopiert: {files}.',
  'Cancelled. Copy again to resume.': 'Abgebrochen. Kopieren Sie erneut, um fortzufahren.',
  Export: 'Export',
  'All your files and chats in one zip, which anyone who has it can open.':
    'Alle Ihre Dateien und Chats in einem Zip, das jeder öffnen kann, der es hat.',
  'Export a zip': 'Zip exportieren',
  'Export it still encrypted': 'Verschlüsselt exportieren',
  'Copy the chat to a folder': 'Chat in einen Ordner kopieren',
  'Makes {name} in that folder the same as your chat, replacing any earlier copy. It is not encrypted.':
    'Gleicht {name} in diesem Ordner Ihrem Chat an und ersetzt eine frühere Kopie. Die Kopie ist nicht verschlüsselt.',
  'Choose where': 'Ort wählen',
  'Copy what changed': 'Änderungen kopieren',
  'This browser cannot write to a folder.': 'Dieser Browser kann nicht in einen Ordner schreiben.',
  Import: 'Import',
  'An encrypted backup needs storage that has no passphrase yet.':
    'Eine verschlüsselte Sicherung braucht einen Speicher ohne Passphrase.',
  'If a file exists': 'Wenn eine Datei existiert',
  'Zip to import': 'Zip zum Importieren',
  Progress: 'Fortschritt',
  Write: 'Schreiben',
  Browse: 'Durchsuchen',
  'Open from this device': 'Vom Gerät öffnen',
  Views: 'Ansichten',
  'Choose a note, make a new file, or drop files on the list.':
    'Wählen Sie eine Notiz, legen Sie eine Datei an oder ziehen Sie Dateien auf die Liste.',
  '{loaded} of {total}': '{loaded} von {total}',
  'Stopped at {amount}': 'Gestoppt bei {amount}',
  'The video could not be fetched. Check your connection, then resume.':
    'Das Video konnte nicht geladen werden. Prüfen Sie die Verbindung und setzen Sie dann fort.',
  'Offline video': 'Offline-Video',
  'Download the video, then stop the server and keep this tab open: it still plays and seeks. A download that you pause, or cut short with a reload, resumes where it was.':
    'Laden Sie das Video herunter, stoppen Sie den Server und lassen Sie diesen Tab offen: Abspielen und Spulen geht weiter. Ein pausierter oder durch Neuladen unterbrochener Download setzt an derselben Stelle fort.',
  Pause: 'Pausieren',
  Resume: 'Fortsetzen',
  'Download the video': 'Video herunterladen',
  'A test pattern that counts seconds': 'Ein Testbild, das Sekunden zählt',
  'Remove the video': 'Video entfernen',
  'Playing from a blob: URL, since no service worker controls this page.':
    'Wiedergabe über eine blob:-URL, da kein Service Worker diese Seite steuert.',
  'A service worker reads it from your storage, a range at a time.':
    'Ein Service Worker liest es stückweise aus Ihrem Speicher.',
  'Offline sound': 'Offline-Ton',
  'This needs no download. Once you have played it, the file cache serves it at its usual address.':
    'Hier ist kein Download nötig. Nach dem ersten Abspielen liefert der Datei-Cache den Ton unter seiner üblichen Adresse.',
  'What to sync': 'Was synchronisiert wird',
  'This device': 'Dieses Gerät',
  'Try two devices': 'Zwei Geräte ausprobieren',
  'Keep this demo’s chats, notes and settings the same on all your devices.':
    'Halten Sie die Chats, Notizen und Einstellungen dieser Demo auf all Ihren Geräten gleich.',
  Settings: 'Einstellungen',
  'Finish setting up sync': 'Einrichtung abschließen',
  'Sync has stopped. Sign in again': 'Synchronisierung gestoppt. Melden Sie sich erneut an',
  'A note. Edit it on both devices.': 'Eine Notiz. Bearbeiten Sie sie auf beiden Geräten.',
  'Write on either device. Take one offline, change the note or a message on both, and reconnect.':
    'Schreiben Sie auf einem der Geräte. Nehmen Sie eines offline, ändern Sie die Notiz oder eine Nachricht auf beiden und verbinden Sie es wieder.',
  Laptop: 'Laptop',
  Phone: 'Handy',
  '{name} cannot be shown.': '{name} kann nicht angezeigt werden.',
  'This note was also changed elsewhere. The other text is kept as':
    'Diese Notiz wurde auch anderswo geändert. Der andere Text liegt in',
  '‹ All notes': '‹ Alle Notizen',
  'There is no room to save {name}. Free some space.':
    'Für {name} ist kein Platz. Geben Sie Speicher frei.',
  '{name} is not text, so it cannot be edited. You can preview or download it under Notes, in Browse.':
    '{name} ist kein Text und lässt sich nicht bearbeiten. Vorschau und Download finden Sie unter Notizen, bei Durchsuchen.',
  '{name} is not text, so it cannot be edited.':
    '{name} ist kein Text und lässt sich nicht bearbeiten.',
  'This text has a character that its encoding cannot store.':
    'Dieser Text enthält ein Zeichen, das seine Kodierung nicht speichern kann.',
  '{name} was changed by another program.': '{name} wurde von einem anderen Programm geändert.',
  'Not saved': 'Nicht gespeichert',
  'Saving…': 'Wird gespeichert…',
  Saved: 'Gespeichert',
  Versions: 'Versionen',
  'Save as UTF-8': 'Als UTF-8 speichern',
  '{name} is not in this storage.': '{name} ist nicht in diesem Speicher.',
  'Text of {name}': 'Text von {name}',
  '(empty)': '(leer)',
  'Discard your unsaved changes?': 'Ungespeicherte Änderungen verwerfen?',
  'Text editor': 'Texteditor',
  New: 'Neu',
  'Open…': 'Öffnen…',
  'Save as…': 'Speichern unter…',
  'Recent files': 'Letzte Dateien',
  'Reopen {name}': '{name} erneut öffnen',
  Untitled: 'Unbenannt',
  'unsaved changes': 'ungespeicherte Änderungen',
  'Overwrite their changes': 'Fremde Änderungen überschreiben',
  'Load their version': 'Fremde Fassung laden',
  Text: 'Text',
  'Type here, or drop a text file.': 'Schreiben Sie hier oder ziehen Sie eine Textdatei hierher.',
};

/** Any of the demo's texts, in English. */
export type Text = keyof typeof texts;

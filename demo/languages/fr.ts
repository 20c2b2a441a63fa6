import { fr as labels } from 'cubbyfs/locales';
import type { Text } from './de';

export { labels };

/** The demo's own texts in French, translated by a language model. */
export const texts: Record<Text, string> = {
  Pages: 'Pages',
  Chat: 'Chat',
  Assistant: labels.assistant,
  Notes: 'Notes',
  Offline: labels.syncOffline,
  Backup: 'Sauvegarde',
  Sync: 'Synchro',
  Menu: 'Menu',
  Cancel: labels.cancel,
  Dismiss: labels.dismiss,
  Save: labels.save,
  Download: labels.download,
  Preview: labels.preview,
  Restore: labels.restore,
  Undo: labels.undoChanges,
  Redo: labels.redoChanges,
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
  'Models on this server: {count}': 'Modèles sur ce serveur : {count}',
  Model: 'Modèle',
  'Model…': 'Modèle…',
  'Replies come from {name}.': 'Les réponses viennent de {name}.',
  'Replies come from a local responder, not a model.':
    'Les réponses viennent d’un script local, pas d’un modèle.',
  'Base URL': 'URL de base',
  Key: 'Clé',
  'Key (optional)': 'Clé (facultative)',
  'Model name': 'Nom du modèle',
  'Use this model': 'Utiliser ce modèle',
  'Use the local responder': 'Utiliser le script local',
  'A key is kept only in the tab where it was typed. To use {name} here, enter it again.':
    'Une clé ne reste que dans l’onglet où elle a été saisie. Pour utiliser {name} ici, saisissez-la à nouveau.',
  'Use this key': 'Utiliser cette clé',
  'Not now': 'Plus tard',
  Theme: 'Thème',
  'As the system': 'Comme le système',
  Light: 'Clair',
  Dark: 'Sombre',
  'Text size': 'Taille du texte',
  Normal: 'Normale',
  Large: 'Grande',
  'Allow access to {name}': 'Autoriser l’accès à {name}',
  'Pick a folder': 'Choisir un dossier',
  'Change folder': 'Changer de dossier',
  'This browser can read a folder, but not write to it.':
    'Ce navigateur peut lire un dossier, mais pas y écrire.',
  'A folder of yours': 'Un de vos dossiers',
  'Store in': 'Stocker dans',
  'Whole: every branch, part and attachment':
    'Complet : toutes les branches, parties et pièces jointes',
  'Not whole: the open branches, in OpenAI’s format':
    'Partiel : les branches ouvertes, au format d’OpenAI',
  'Not whole: the open branches, for reading': 'Partiel : les branches ouvertes, pour la lecture',
  'Importing… {percent}%': 'Importation… {percent} %',
  'Imported {imported}; {skipped} already here.':
    'Importées : {imported} ; déjà présentes : {skipped}.',
  'Stopped. Import again to add the rest.': 'Arrêté. Importez à nouveau pour ajouter le reste.',
  'No chat history could be read from this. Choose a whole export, such as ChatGPT’s or Claude’s.':
    'Aucun historique n’a pu être lu. Choisissez un export complet, par exemple de ChatGPT ou de Claude.',
  'Import chats': 'Importer des conversations',
  'Or drop a ChatGPT or Claude export on the page':
    'Ou déposez un export de ChatGPT ou de Claude sur la page',
  'Export as .{extension}': 'Exporter en .{extension}',
  'Cancel import': 'Annuler l’importation',
  '{count} could not be read': 'Lecture impossible : {count}',
  'Current passphrase': 'Phrase secrète actuelle',
  'New passphrase': 'Nouvelle phrase secrète',
  'Repeat it': 'Répétez-la',
  'Working…': 'En cours…',
  'Wrong passphrase. Check it, and try again.':
    'Phrase secrète incorrecte. Vérifiez-la et réessayez.',
  'A passphrase needs https.': 'Une phrase secrète exige https.',
  'Set a passphrase': 'Définir une phrase secrète',
  'Everything in this storage will be encrypted. If you forget the passphrase, nobody can bring it back.':
    'Tout ce stockage sera chiffré. Si vous oubliez la phrase secrète, personne ne pourra le récupérer.',
  'Encrypt every file in “{name}” and its subfolders, including those that this demo did not make, and delete the originals. Other programs will no longer be able to open them.':
    'Chiffrer tous les fichiers de « {name} » et de ses sous-dossiers, y compris ceux que cette démo n’a pas créés, et supprimer les originaux. Les autres programmes ne pourront plus les ouvrir.',
  Encrypt: 'Chiffrer',
  'Erase and start again': 'Effacer et recommencer',
  'Without the passphrase, nobody can open what is stored here. You can erase it and start again, and then import a backup if you have one.':
    'Sans la phrase secrète, personne ne peut ouvrir ce qui est stocké ici. Vous pouvez l’effacer, recommencer, puis importer une sauvegarde si vous en avez une.',
  'Erase all my encrypted files and chats, for good.':
    'Effacer définitivement tous mes fichiers et conversations chiffrés.',
  Erase: 'Effacer',
  Locked: 'Verrouillé',
  'Your files and chats are encrypted. Only this tab is locked: another tab that is unlocked stays open until you lock or close it.':
    'Vos fichiers et conversations sont chiffrés. Seul cet onglet est verrouillé : un onglet déverrouillé le reste jusqu’à ce que vous le verrouilliez ou le fermiez.',
  Unlock: 'Déverrouiller',
  'I forgot my passphrase': 'J’ai oublié ma phrase secrète',
  'Some files are not encrypted yet, and stay hidden until they are.':
    'Certains fichiers ne sont pas encore chiffrés et restent masqués d’ici là.',
  'Try again': 'Réessayer',
  'Go on without them': 'Continuer sans eux',
  'Opening…': 'Ouverture…',
  'Encrypting your files and chats…': 'Chiffrement de vos fichiers et conversations…',
  'Your passphrase was changed.': 'Votre phrase secrète a été changée.',
  'Change passphrase': 'Changer la phrase secrète',
  Lock: 'Verrouiller',
  'Encrypted backups that you made earlier still open with the old one.':
    'Les sauvegardes chiffrées antérieures s’ouvrent toujours avec l’ancienne.',
  'The names in this zip are not UTF-8, and it does not say what they are.':
    'Les noms de ce zip ne sont pas en UTF-8, et leur encodage n’est pas indiqué.',
  'Import with these names': 'Importer avec ces noms',
  'Which names look right?': 'Quels noms semblent corrects ?',
  Note: 'Note',
  Panes: 'Volets',
  'The sample notes could not be written.': 'Impossible d’écrire les notes d’exemple.',
  'Choose a note.': 'Choisissez une note.',
  'Scripted responder': 'Script',
  'Local responder': 'Script local',
  'What shall I do with your notes?': 'Que dois-je faire de vos notes ?',
  'A scripted responder stands in for a model. Try one of these.':
    'Un script remplace le modèle. Essayez l’une de ces demandes.',
  'Move the trip to Saturday': 'Déplace le voyage à samedi',
  'Add oat milk to the shopping list': 'Ajoute du lait d’avoine à la liste de courses',
  'Tidy up my ideas': 'Range mes idées',
  '(A scripted responder, not a model.)': '(Un script, pas un modèle.)',
  'I stopped there.': 'Je me suis arrêté là.',
  'That change was not allowed.': 'Cette modification n’a pas été autorisée.',
  'That is done.': 'C’est fait.',
  'I only search for what you type. For more, choose a model in the menu.':
    'Je ne fais que chercher ce que vous écrivez. Pour aller plus loin, choisissez un modèle dans le menu.',
  'Show me some Markdown': 'Montre-moi du Markdown',
  'Draw a diagram': 'Dessine un diagramme',
  'Write a long answer': 'Écris une longue réponse',
  'What happens if I reload?': 'Que se passe-t-il si je recharge ?',
  '(Local responder, not a model.) You wrote “{text}”.':
    '(Script local, pas un modèle.) Vous avez écrit « {text} ».',
  '(Local responder, not a model.) You wrote “{text}”, with {count} attached.':
    '(Script local, pas un modèle.) Vous avez écrit « {text} ». Pièces jointes : {count}.',
  'Each word is saved as it arrives. Reload now and it is still here, or open a second tab and watch it arrive there too. Scroll up while I write, and the page stays where you put it.':
    'Chaque mot est enregistré dès son arrivée. Rechargez maintenant, il est toujours là, ou ouvrez un second onglet pour l’y voir arriver aussi. Remontez pendant que j’écris, la page reste où vous l’avez mise.',
  'A model would read:': 'Un modèle lirait :',
  'Adding…': 'Ajout…',
  'Add {count} sample messages': 'Ajouter {count} messages d’exemple',
  'Brings back what is missing, and merges chats. Where a file differs, yours stays, and the zip’s is put beside it.':
    'Récupère ce qui manque et fusionne les conversations. Si un fichier diffère, le vôtre reste et celui du zip est placé à côté.',
  'Keep mine': 'Garder les miens',
  'Brings back only the files and conversations that are missing.':
    'Ne récupère que les fichiers et conversations manquants.',
  'Replace mine': 'Remplacer les miens',
  'Files and conversations become what the zip holds. Unless this device syncs, their later messages are deleted for good.':
    'Les fichiers et conversations reprennent l’état du zip. Si cet appareil n’est pas synchronisé, leurs messages plus récents sont supprimés définitivement.',
  'Go on?': 'Continuer ?',
  'It stopped part-way, because the storage was locked or given a passphrase. Start it again.':
    'L’opération s’est arrêtée, car le stockage a été verrouillé ou protégé par une phrase secrète. Relancez-la.',
  'This backup is encrypted, so it needs storage that has no passphrase yet. Nothing was imported.':
    'Cette sauvegarde est chiffrée et exige un stockage encore sans phrase secrète. Rien n’a été importé.',
  'Most of the chats in the earlier copy are not here any more, so it was left as it is. To make a new copy, choose another folder.':
    'La plupart des conversations de l’ancienne copie ne sont plus ici, elle est donc restée intacte. Pour une nouvelle copie, choisissez un autre dossier.',
  'This is not a zip, or it is damaged or incomplete. Get a new copy.':
    'Ce n’est pas un zip, ou il est endommagé ou incomplet. Procurez-vous une autre copie.',
  'This zip has a password or an unusual compression. Unpack it, and zip it again.':
    'Ce zip a un mot de passe ou une compression inhabituelle. Décompressez-le, puis recompressez-le.',
  '{count} file': '{count} fichier',
  '{count} files': '{count} fichiers',
  'Imported {files}.': 'Importation terminée : {files}.',
  'Nothing was missing.': 'Il ne manquait rien.',
  'Left {files} unchanged.': 'Sans changement : {files}.',
  'Kept both versions of {files}: see {name}':
    'Les deux versions de {files} sont conservées : voir {name}',
  'It lacks {files} that could not be encrypted yet.':
    'Il y manque ce qui n’est pas encore chiffré : {files}.',
  'Exported {name}.': '{name} a été exporté.',
  'Cancelled.': 'Annulé.',
  'Cancelled. The files imported so far were kept.':
    'Annulé. Les fichiers déjà importés sont conservés.',
  'There is no chat to copy yet.': 'Il n’y a pas encore de conversation à copier.',
  'Copied {files}; {skipped} had not changed.':
    'Copie terminée : {files} ; sans changement : {skipped}.',
  '{files} could not be copied.': 'Copie impossible : {files}.',
  'Cancelled. Copy again to resume.': 'Annulé. Relancez la copie pour reprendre.',
  Export: 'Exporter',
  'All your files and chats in one zip, which anyone who has it can open.':
    'Tous vos fichiers et conversations dans un zip, que peut ouvrir quiconque le détient.',
  'Export a zip': 'Exporter un zip',
  'Export it still encrypted': 'L’exporter chiffré',
  'Copy the chat to a folder': 'Copier les conversations dans un dossier',
  'Makes {name} in that folder the same as your chat, replacing any earlier copy. It is not encrypted.':
    'Rend {name}, dans ce dossier, identique à vos conversations et remplace toute copie antérieure. La copie n’est pas chiffrée.',
  'Choose where': 'Choisir où',
  'Copy what changed': 'Copier les changements',
  'This browser cannot write to a folder.': 'Ce navigateur ne peut pas écrire dans un dossier.',
  Import: 'Importer',
  'An encrypted backup needs storage that has no passphrase yet.':
    'Une sauvegarde chiffrée exige un stockage encore sans phrase secrète.',
  'If a file exists': 'Si un fichier existe',
  'Zip to import': 'Zip à importer',
  Progress: 'Progression',
  Write: 'Écrire',
  Browse: 'Parcourir',
  'Open from this device': 'Ouvrir depuis l’appareil',
  Views: 'Vues',
  'Choose a note, make a new file, or drop files on the list.':
    'Choisissez une note, créez un fichier ou déposez des fichiers sur la liste.',
  '{loaded} of {total}': '{loaded} sur {total}',
  'Stopped at {amount}': 'Arrêté à {amount}',
  'The video could not be fetched. Check your connection, then resume.':
    'Impossible de récupérer la vidéo. Vérifiez la connexion, puis reprenez.',
  'Offline video': 'Vidéo hors ligne',
  'Download the video, then stop the server and keep this tab open: it still plays and seeks. A download that you pause, or cut short with a reload, resumes where it was.':
    'Téléchargez la vidéo, arrêtez le serveur et gardez cet onglet ouvert : la lecture et le déplacement fonctionnent encore. Un téléchargement suspendu ou coupé par un rechargement reprend où il en était.',
  Pause: 'Suspendre',
  Resume: 'Reprendre',
  'Download the video': 'Télécharger la vidéo',
  'A test pattern that counts seconds': 'Une mire qui compte les secondes',
  'Remove the video': 'Supprimer la vidéo',
  'Playing from a blob: URL, since no service worker controls this page.':
    'Lecture depuis une URL blob, car aucun service worker ne contrôle cette page.',
  'A service worker reads it from your storage, a range at a time.':
    'Un service worker la lit dans votre stockage, morceau par morceau.',
  'Offline sound': 'Son hors ligne',
  'This needs no download. Once you have played it, the file cache serves it at its usual address.':
    'Aucun téléchargement n’est nécessaire. Après une première lecture, le cache de fichiers le sert à son adresse habituelle.',
  'What to sync': 'Quoi synchroniser',
  'This device': 'Cet appareil',
  'Try two devices': 'Essayer deux appareils',
  'Keep this demo’s chats, notes and settings the same on all your devices.':
    'Gardez les conversations, notes et réglages de cette démo identiques sur tous vos appareils.',
  Settings: 'Réglages',
  'Finish setting up sync': 'Terminez la configuration',
  'Sync has stopped. Sign in again': 'Synchronisation arrêtée. Reconnectez-vous',
  'A note. Edit it on both devices.': 'Une note. Modifiez-la sur les deux appareils.',
  'Write on either device. Take one offline, change the note or a message on both, and reconnect.':
    'Écrivez sur l’un des appareils. Mettez-en un hors ligne, modifiez la note ou un message sur les deux, puis reconnectez-le.',
  Laptop: 'Ordinateur',
  Phone: 'Téléphone',
  '{name} cannot be shown.': 'Impossible d’afficher {name}.',
  'This note was also changed elsewhere. The other text is kept as':
    'Cette note a aussi été modifiée ailleurs. L’autre texte est conservé sous',
  '‹ All notes': '‹ Toutes les notes',
  'There is no room to save {name}. Free some space.':
    'Il n’y a pas de place pour enregistrer {name}. Libérez de l’espace.',
  '{name} is not text, so it cannot be edited. You can preview or download it under Notes, in Browse.':
    '{name} n’est pas du texte et ne peut pas être modifié. Vous pouvez l’afficher ou le télécharger dans Notes, sous Parcourir.',
  '{name} is not text, so it cannot be edited.':
    '{name} n’est pas du texte et ne peut pas être modifié.',
  'This text has a character that its encoding cannot store.':
    'Ce texte contient un caractère que son encodage ne peut pas enregistrer.',
  '{name} was changed by another program.': '{name} a été modifié par un autre programme.',
  'Not saved': 'Non enregistré',
  'Saving…': 'Enregistrement…',
  Saved: 'Enregistré',
  Versions: 'Versions',
  'Save as UTF-8': 'Enregistrer en UTF-8',
  '{name} is not in this storage.': '{name} n’est pas dans ce stockage.',
  'Text of {name}': 'Texte de {name}',
  '(empty)': '(vide)',
  'Discard your unsaved changes?': 'Abandonner les modifications non enregistrées ?',
  'Text editor': 'Éditeur de texte',
  New: 'Nouveau',
  'Open…': 'Ouvrir…',
  'Save as…': 'Enregistrer sous…',
  'Recent files': 'Fichiers récents',
  'Reopen {name}': 'Rouvrir {name}',
  Untitled: 'Sans titre',
  'unsaved changes': 'modifications non enregistrées',
  'Overwrite their changes': 'Écraser ses modifications',
  'Load their version': 'Charger sa version',
  Text: 'Texte',
  'Type here, or drop a text file.': 'Écrivez ici ou déposez un fichier texte.',
};

import type { ButtonHTMLAttributes } from 'react';

const PATHS = {
  archive: 'M3 4h14v4H3zM4.5 8v8h11V8M8 11h4',
  attach:
    'M15.5 9.5l-5.5 5.5a3.5 3.5 0 0 1-5-5l6-6a2.3 2.3 0 0 1 3.3 3.3l-6 6a1.1 1.1 0 0 1-1.6-1.6l5.3-5.3',
  check: 'M4 10.5l4 4 8-9',
  checks: 'M1.5 10.5l4 4 8-9M10 14l.5.5 8-9',
  clock: 'M10 3a7 7 0 1 0 0 14 7 7 0 0 0 0-14M10 6v4l3 2',
  close: 'M5 5l10 10M15 5L5 15',
  copy: 'M7 7h9v9H7zM4 13V4h9',
  delete: 'M4 6h12M8 6V4h4v2M5.5 6l.8 10h7.4l.8-10',
  details: 'M10 3a7 7 0 1 0 0 14 7 7 0 0 0 0-14M10 9.5v4M10 6.5v.5',
  down: 'M10 4v12M5 11l5 5 5-5',
  edit: 'M4 16l1-4 8-8 3 3-8 8zM11.5 5.5l3 3',
  file: 'M5 3h6l4 4v10H5zM11 3v4h4',
  folder: 'M3 5h5l2 2h7v9H3z',
  link: 'M8 5H4v11h11v-4M11 4h5v5M16 4l-7 7',
  menu: 'M3 5h14M3 10h14M3 15h14',
  more: 'M4.5 9.5v1M10 9.5v1M15.5 9.5v1',
  newFile: 'M5 3h6l4 4v10H5zM10 9v5M7.5 11.5h5',
  newFolder: 'M3 5h5l2 2h7v9H3zM10 9.5v4M8 11.5h4',
  next: 'M8 5l5 5-5 5',
  other: 'M4 7h12l-3-3M16 13H4l3 3',
  picture: 'M3 4h14v12H3zM3 14l5-5 4 4 2-2 3 3',
  pin: 'M7 3h6M8 3v5l-3 4h10l-3-4V3M10 12v5',
  plus: 'M10 4v12M4 10h12',
  previous: 'M12 5l-5 5 5 5',
  regenerate: 'M16 10a6 6 0 1 1-2-4.5M14.5 2.5V6H11',
  reply: 'M8 5L3.5 9.5 8 14M4 9.5h7.5a5 5 0 0 1 5 5v1',
  stop: 'M6 6h8v8H6z',
  up: 'M10 16V4M5 9l5-5 5 5',
};

export type IconName = keyof typeof PATHS;

export function Icon({ name }: { name: IconName }) {
  return (
    <svg
      className="cubby-icon"
      data-icon={name}
      viewBox="0 0 20 20"
      width="18"
      height="18"
      aria-hidden="true"
    >
      <path d={PATHS[name]} />
    </svg>
  );
}

interface IconButtonProps extends ButtonHTMLAttributes<HTMLButtonElement> {
  icon: IconName;
  label: string;
}

export function IconButton({ icon, label, ...props }: IconButtonProps) {
  return (
    <button type="button" className="cubby-icon-button" aria-label={label} title={label} {...props}>
      <Icon name={icon} />
    </button>
  );
}

import type { VNode } from "preact";

const circle = (x: number, y: number, r: number): string =>
  `M${x - r} ${y}a${r} ${r} 0 1 0 ${2 * r} 0a${r} ${r} 0 1 0 ${-2 * r} 0`;

/** Outlines on a grid of 24 by 24. */
const SHAPES = {
  alert: "M12 4 2.5 20h19zM12 10v4M12 17v.01",
  back: "M15 5l-7 7 7 7",
  bell: "M6 16v-5a6 6 0 0 1 12 0v5l2 2H4zM10 21h4",
  camera: `M3 8h4l2-3h6l2 3h4v11H3z${circle(12, 13, 3.5)}`,
  check: "M5 12.5l4.5 4.5L19 7.5",
  close: "M6 6l12 12M18 6 6 18",
  comment: "M9 7 4 12l5 5M4 12h10a6 6 0 0 1 6 6v1",
  conferences: "M4 4h12v9H8l-4 3zM19 9h2v11l-3.5-3H10v-1",
  device: "M7 3h10v18H7zM11 18h2",
  down: "M12 5v14M6 13l6 6 6-6",
  draft: "M6 3h8l5 5v13H6zM14 3v5h5M9 13h7M9 17h4",
  file: "M20 11l-8 8a5 5 0 0 1-7-7l8-8a3.3 3.3 0 0 1 4.7 4.7l-8 8a1.7 1.7 0 0 1-2.4-2.4L15 7",
  filter: "M4 7h16M7 12h10M10 17h4",
  forward: "M9 5l7 7-7 7",
  help: `${circle(12, 12, 9)}M9.5 9.5a2.5 2.5 0 1 1 3.5 2.3c-.7.4-1 1-1 1.7M12 17v.01`,
  hide: "M3 12c5-8 13-8 18 0-5 8-13 8-18 0M5 4l14 16",
  home: "M4 13 6.5 5h11L20 13v6H4zM4 13h5l1 2.5h4l1-2.5h5",
  key: `${circle(8, 15, 4)}M11 12l8-8M16 7l3 3`,
  letter: "M3 6h18v13H3zM3 7l9 7 9-7",
  link:
    "M9 15l6-6M11 6.5l1.5-1.5a4.6 4.6 0 0 1 6.5 6.5L17.5 13M13 17.5 11.5 19A4.6 4.6 0 0 1 5 12.5L6.5 11",
  lock: "M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3",
  logout: "M10 4H5v16h5M15 8l4 4-4 4M9 12h10",
  mark: "M6 4h12v17l-6-4.5L6 21z",
  message: "M4 5h16v11H10l-4 4v-4H4z",
  more: `${circle(5, 12, 1)}${circle(12, 12, 1)}${circle(19, 12, 1)}`,
  people: `${
    circle(9, 8, 3.5)
  }M2.5 20a6.5 6.5 0 0 1 13 0M16 4.7a3.5 3.5 0 0 1 0 6.6M18 14.5a6.5 6.5 0 0 1 3.5 5.5`,
  person: `${circle(12, 8, 4)}M4.5 21a7.5 7.5 0 0 1 15 0`,
  plus: "M12 5v14M5 12h14",
  remark: `${circle(12, 12, 9)}M8.5 14a4 4 0 0 0 7 0M9 10v.01M15 10v.01`,
  search: `${circle(10.5, 10.5, 6.5)}M15.5 15.5 21 21`,
  send: "M4 4l17 8-17 8 3-8zM7 12h6",
  settings: `M4 7h8M18 7h2M4 17h2M12 17h8${circle(15, 7, 2.5)}${circle(9, 17, 2.5)}`,
  skip: "M5 6l8 6-8 6zM18 6v12",
  thread: "M4 5h16M7 9v9h3M7 12h3M13 12h7M13 18h7",
  trash: "M4 7h16M9 7V4h6v3M6 7l1 13h10l1-13",
  unread: `${circle(12, 12, 8)}${circle(12, 12, 2)}`,
  write: "M4 20l1-4.5L16 4.5 19.5 8 8.5 19zM13.5 7l3.5 3.5",
};

export type IconName = keyof typeof SHAPES;

export function Icon({ name }: { name: IconName }): VNode {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={SHAPES[name]} />
    </svg>
  );
}

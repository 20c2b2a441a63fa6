'use client';
// Loaded when the first diagram is whole.
import { useContext, useEffect, useRef, useState } from 'react';
import { useLabels } from '../common/labels.js';
import { FoundContext } from '../common/marks.js';
import { useIsNear } from '../common/useIsNear.js';
import { CodeBlock } from './CodeBlock.js';
import { drawDiagram, type Pictures } from './drawDiagram.js';

/** Below this, a diagram's words would be too small to read, so it scrolls instead. */
const MIN_SCALE = 0.75;
/** For a block that is hidden, and so has no width yet. */
const USUAL_WIDTH = 640;

/** Draws `code` once the element that gets `ref` is nearly in sight. */
function usePictures(code: string) {
  const ref = useRef<HTMLDivElement>(null);
  const isNear = useIsNear(ref);
  const [drawn, setDrawn] = useState<Pictures & { code: string }>();
  useEffect(() => {
    if (!isNear) return;
    let isCurrent = true;
    drawDiagram(code, ref.current?.clientWidth || USUAL_WIDTH).then(
      (pictures) => isCurrent && setDrawn({ ...pictures, code }),
      // The code stays on show.
      () => {},
    );
    return () => void (isCurrent = false);
  }, [isNear, code]);
  return { ref, pictures: drawn?.code === code && drawn, drop: () => setDrawn(undefined) };
}

export function DrawnDiagram(props: { code: string; info: string; className: string }) {
  const labels = useLabels();
  const found = useContext(FoundContext);
  const { ref, pictures, drop } = usePictures(props.code);
  const [wantsCode, setWantsCode] = useState<boolean>();
  const [isFullSize, setIsFullSize] = useState(false);
  // What a search found can be marked only in the code.
  const showsCode = wantsCode ?? !!found?.test(props.code);

  const toggle = (label: string, isOn: boolean, set: (isOn: boolean) => void) => (
    <button type="button" className="cubby-button" aria-pressed={isOn} onClick={() => set(!isOn)}>
      {label}
    </button>
  );
  const tools = pictures && (
    <>
      {toggle(labels.diagramFullSize, isFullSize, setIsFullSize)}
      {toggle(labels.diagramCode, showsCode, setWantsCode)}
    </>
  );
  return (
    <div ref={ref} className="cubby-drawn" data-full-size={isFullSize || undefined}>
      <CodeBlock {...props} tools={tools}>
        {pictures && !showsCode ? (
          <div className="cubby-diagram-frame" tabIndex={0}>
            {(['light', 'dark'] as const).map((scheme) => (
              <img
                key={scheme}
                src={pictures[scheme]}
                alt={labels.diagram}
                data-scheme={scheme}
                width={pictures.width}
                height={pictures.height}
                style={{
                  minWidth: pictures.width * MIN_SCALE,
                  minHeight: pictures.height * MIN_SCALE,
                }}
                // A page's Content Security Policy may refuse the picture.
                onError={drop}
              />
            ))}
          </div>
        ) : undefined}
      </CodeBlock>
    </div>
  );
}

'use client';
import { useRef } from 'react';
import { useEffectBeforePaint } from '../../react/useEffectBeforePaint.js';
import { onFirstUse } from '../common/onFirstUse.js';

const useTypesetter = /* @__PURE__ */ onFirstUse(() => import('./typeset.js'));

export function Formula({ tex, isDisplay }: { tex: string; isDisplay: boolean }) {
  const typesetter = useTypesetter(true);
  const ref = useRef<HTMLElement>(null);
  useEffectBeforePaint(() => {
    if (!ref.current) return;
    if (typesetter) typesetter.typeset(ref.current, tex, isDisplay);
    else ref.current.textContent = tex;
  }, [typesetter, tex, isDisplay]);
  return (
    <span
      ref={ref}
      className="cubby-math"
      dir="ltr"
      data-display={isDisplay || undefined}
      data-loading={typesetter === undefined || undefined}
      tabIndex={isDisplay ? 0 : undefined}
    />
  );
}

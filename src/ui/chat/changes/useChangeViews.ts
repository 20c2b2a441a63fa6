'use client';
import { onFirstUse } from '../../common/onFirstUse.js';

export const useChangeViews = /* @__PURE__ */ onFirstUse(() => import('./views.js'));

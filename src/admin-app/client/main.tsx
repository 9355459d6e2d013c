import '@mantine/core/styles.css';
import '@mantine/notifications/styles.css';
import './app.css';
import { MantineProvider } from '@mantine/core';
import { Notifications } from '@mantine/notifications';
import { QueryClientProvider } from '@tanstack/react-query';
import { createRoot } from 'react-dom/client';
import { BrowserRouter } from 'react-router';
import { queryClient } from './api/query-client.js';
import { AppRoutes } from './routes.js';
import { readableColors, theme } from './theme.js';

const nonce = document.querySelector<HTMLMetaElement>('meta[property="csp-nonce"]')?.nonce ?? '';
// The dialogs' scroll lock adds a style element, and looks for its nonce under this name.
Object.assign(window, { __webpack_nonce__: nonce });

createRoot(document.getElementById('root')!).render(
  <MantineProvider
    theme={theme}
    defaultColorScheme="auto"
    cssVariablesResolver={readableColors}
    getStyleNonce={() => nonce}
  >
    <Notifications limit={3} position="bottom-left" containerWidth={300} />
    <QueryClientProvider client={queryClient}>
      {/* Some inputs keep their value in the URL, so the URL must update without a transition's delay. */}
      <BrowserRouter useTransitions={false}>
        <AppRoutes />
      </BrowserRouter>
    </QueryClientProvider>
  </MantineProvider>,
);

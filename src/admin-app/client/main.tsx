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
      {/* Inputs show values that live in the URL, so it must change in step with them. */}
      <BrowserRouter useTransitions={false}>
        <AppRoutes />
      </BrowserRouter>
    </QueryClientProvider>
  </MantineProvider>,
);

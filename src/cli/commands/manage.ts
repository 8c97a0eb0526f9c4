export { defineManagement as define, respell } from '../management-options.js';

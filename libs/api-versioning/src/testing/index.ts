export { type ContractVerifier, verifyContracts, type VerifyOptions } from './verify-contracts.js';
